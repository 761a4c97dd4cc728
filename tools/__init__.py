"""Programs for developing, validating and benchmarking dashpot."""
