"""Instances in spreadsheets."""
