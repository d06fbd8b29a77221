"""The command line: each module of `commands` parses options, calls one public function and writes the result.

It may import anything, but does so inside functions, so that a command pays only for what it uses.
"""
