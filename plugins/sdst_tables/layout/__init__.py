"""Step 2: the tables on a sheet."""
