"""Sources: points and lines, faults and ruptures, and their time functions. `source` declares what they all answer.

Within `experiment` it may import `place`, `receiver`, `earth` and `checks`.
"""
