"""The warning that a sum of modes lacks the signal, with the likely reason."""

from collections.abc import Sequence

import numpy as np

from synthseis.errors import AccuracyWarning, warn
from synthseis.experiment import Receiver
from synthseis.synthesis.accuracy_warnings import name_some

LACKING = 0.2  # relative L2 misfit to the complete wavefield


def warn_of_lack(receivers: Sequence[Receiver], misfits: np.ndarray | None, nearness: dict[str, np.ndarray]) -> None:
    """`nearness` has, for each sign of being too near, the receivers that show it. Without `misfits` those decide."""
    is_near = np.any([np.zeros(len(receivers), bool), *nearness.values()], axis=0)
    is_lacking = is_near if misfits is None else misfits > LACKING
    if not is_lacking.any():
        return
    where = name_some(receivers, is_lacking)
    if is_near[is_lacking].all():
        signs = " and ".join(sign for sign, shown in nearness.items() if shown[is_lacking].any())
        amount = "" if misfits is None else f" ({misfit_words(misfits.max())})"
        message = (
            f"too near for a mode sum at {where}: {signs}, so the near field and the steep body waves that modes lack "
            f"are strong{amount}; dwn has them"
        )
    else:
        assert misfits is not None
        message = lack_message(where, misfits.max())
    warn(message, AccuracyWarning)


def lack_message(where: str, misfit: float) -> str:
    return (
        f"the mode sum lacks much of the signal at {where} ({misfit_words(misfit)}), since it leaves out the near "
        "field, and the body waves and guided waves that leak into the half-space; dwn has them"
    )


def misfit_words(misfit: float) -> str:
    return f"a misfit of up to {misfit:.0%}" if misfit < 1 else "a misfit of 100% or more"
