"""What was released must keep working: its names, flags and keys, and the files that it stored.

`names.json` and `version-1/` are written by the released code itself, commit 176c161, and are never edited by hand:

    mkdir ../released && git archive 176c161 synthseis | tar -x -C ../released
    PYTHONPATH=../released:. python -P -m tests.released.record
"""
