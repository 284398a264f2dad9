"""Local search for the goals that are travelling-salesman problems."""
