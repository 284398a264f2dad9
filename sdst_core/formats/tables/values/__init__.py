"""Step 4: the numbers, by their roles."""
