"""Schedules for people: summaries, tables and charts."""
