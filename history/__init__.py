"""Sweeps, baselines and audits: a repository over time."""
