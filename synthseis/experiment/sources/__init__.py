"""Sources: points and lines, faults and ruptures, and their time functions.

Within `experiment` it may import `place`, `earth` and `checks`.
"""
