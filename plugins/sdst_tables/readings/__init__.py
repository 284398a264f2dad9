"""A reading: all that must be known to turn a file's tables into an instance."""
