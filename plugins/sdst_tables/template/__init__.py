"""The template: a workbook that needs no guessing, which ``convert`` also writes."""
