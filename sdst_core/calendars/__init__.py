"""Dates, shifts and downtime as people write them, and the working time that they leave."""
