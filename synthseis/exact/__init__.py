"""Closed-form solutions, for tests and figures."""
