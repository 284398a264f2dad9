"""Step 3: what each table and each column is."""
