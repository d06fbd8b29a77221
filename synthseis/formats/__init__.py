"""Files in and out. `registry` is the table of all formats, and each folder holds the formats of one subject.

It may import `synthesis`, `processing`, `experiment` and `parallel`, but no solver and no figure.
"""
