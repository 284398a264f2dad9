"""The problem: instances, schedules, and what a sequence costs."""
