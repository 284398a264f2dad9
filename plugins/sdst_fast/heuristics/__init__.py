"""Beam search, iterated greedy, and their hybrid."""
