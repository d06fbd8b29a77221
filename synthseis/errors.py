"""What the package raises and warns of."""


class InputError(ValueError):
    """Bad input. The message names the file, line or key; the command line prints it and exits with status 2."""


class SynthseisWarning(UserWarning):
    """The result is as asked for, but probably not what was meant."""


class AccuracyWarning(SynthseisWarning):
    """The result misses the tolerance."""


class GravityWarning(SynthseisWarning):
    """The result is right for the model, but gravity, which the model lacks, would change it."""
