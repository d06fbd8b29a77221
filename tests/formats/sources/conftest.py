from tests.experiment.sources.faults.conftest import load

__all__ = ["load"]
