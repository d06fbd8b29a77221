"""The settings of each solver: a module for each of their tables in a config.

Within `experiment` it may import `output`, `earth` and `checks`.
"""
