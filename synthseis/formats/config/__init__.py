"""The TOML file that describes an experiment."""

from synthseis.formats.config.reader import read_config

__all__ = ["read_config"]
