"""Sweeps and baselines: a repository over time."""
