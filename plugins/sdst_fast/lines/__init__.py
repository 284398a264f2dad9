"""Several lines: choosing each job's line together with the sequences."""
