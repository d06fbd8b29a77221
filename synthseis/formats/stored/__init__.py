"""What synthseis stores for itself, in versioned archives: sets, snapshots, checkpoints, parts and run records.

Within `formats` it may import `text`.
"""
