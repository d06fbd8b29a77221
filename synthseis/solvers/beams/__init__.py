"""Gaussian beams, for acoustic waves in a section and surface waves on a map (Lokchtanov's notes)."""
