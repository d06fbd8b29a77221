"""What the package raises and warns of."""


class InputError(ValueError):
    """Bad input. The message names the file, line or key; the command line prints it and exits with status 2."""


class SynthseisWarning(UserWarning):
    """The result is as asked for, but probably not what was meant."""


class AccuracyWarning(SynthseisWarning):
    """The result misses the tolerance."""
