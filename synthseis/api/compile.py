"""Filling the compile cache before a job, so that no rank waits for the compiler.

Code is compiled for the types that it is called with, so each solver is run on tiny samples:
`templates/samples/SOLVER-FUNCTION-CASE.toml` is given to FUNCTION in `api/SOLVER.py`.
"""

import importlib
import warnings
from pathlib import Path
from typing import Any

from synthseis.errors import InputError, SynthseisWarning, notice

_PACKAGE = Path(__file__).parent.parent
_SAMPLES = _PACKAGE / "templates" / "samples"
_OPTIONS = {"beam_rays": {"frequency": 0.3}}


def compile_solvers(*solvers: str) -> Path:
    """Compile solvers for this processor now, and not at their first use.

    Args:
        *solvers: Names such as "dwn" and "modes"; none means all.

    Returns:
        The folder that holds the compiled code.

    Example:
        >>> any(synthseis.compile_solvers("rays").glob("rays-*"))
        True
    """
    from synthseis.numerics.cache import writable_folder

    samples = [(path.stem.split("-")[0], path.stem.split("-")[1], path) for path in sorted(_SAMPLES.glob("*.toml"))]
    known = dict.fromkeys(sample[0] for sample in samples)
    for solver in solvers:
        if solver not in known:
            raise InputError(f"there is no solver {solver!r} to compile; choose from {', '.join(known)}")
    if (folder := writable_folder()) is None:
        raise InputError("no folder for the compile cache can be written; set NUMBA_CACHE_DIR to one")
    for wanted in solvers or known:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SynthseisWarning)
            for solver, function, path in samples:
                if solver == wanted:
                    module = importlib.import_module(f"synthseis.api.{solver}")
                    getattr(module, function)(path, threads=1, **_OPTIONS.get(function, {}))
        notice(f"{wanted} is ready")
    if not solvers and (missed := [name for name, code in entry_points().items() if not code.signatures]):
        notice(f"no sample reaches {', '.join(missed)}; that is compiled at first use")
    return folder


def entry_points() -> dict[str, Any]:
    """Every function of the package that is marked `@compiled`, by its full name."""
    import re

    found = {}
    for path in sorted(_PACKAGE.rglob("*.py")):
        module = ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for name in re.findall(r"^@compiled\ndef (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
            found[f"{module}.{name}"] = getattr(importlib.import_module(module), name)
    return found
