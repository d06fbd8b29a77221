"""Compiler options, and elementary functions that vectorize."""
