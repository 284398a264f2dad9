"""Step 1: files as cells, with what the workbook knows of them."""
