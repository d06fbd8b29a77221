"""Files in and out. The modules here open inputs and outputs, and each folder holds the formats of one subject.

It may import `synthesis`, `processing`, `experiment` and `parallel`, but no solver and no figure.
"""
