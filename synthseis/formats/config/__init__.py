"""The TOML file that describes an experiment, a module for each of its tables.

It may import every other folder of `formats` but `exports`.
"""

from synthseis.formats.config.reader import read_config

__all__ = ["read_config"]
