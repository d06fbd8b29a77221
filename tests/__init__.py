"""The tests mirror the package's tree. `oracle`, `extremes`, `reference`, `released` and `docs` test it as a whole."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
