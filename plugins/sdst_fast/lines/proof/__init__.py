"""The searches ``line-by-line`` and ``subsets``."""
