"""Finite differences in a vertical section, and the conversion of their line-source traces."""
