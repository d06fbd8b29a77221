"""Text as people save it: decoding, columns of numbers, CSV tables and TOML documents.

It imports no other folder of `formats`.
"""
