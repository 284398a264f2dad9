"""Proofs that others can check: writing them, and the checker, which uses nothing else here."""
