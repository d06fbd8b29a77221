"""Seeded extreme jobs, judged against the oracle. `python -m tests.extremes` runs the whole sweep."""
