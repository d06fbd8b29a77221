from tests.toolchain.conftest import refused, synthseis

__all__ = ["refused", "synthseis"]
