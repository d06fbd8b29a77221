from tests.toolchain.conftest import synthseis

__all__ = ["synthseis"]
