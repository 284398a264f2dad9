"""Beam search, with one ranking for the standard makespan and one for the rest."""
