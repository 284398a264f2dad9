"""Step 4: the instance, from the tables and a reading alone."""
