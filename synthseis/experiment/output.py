"""What the receivers record."""

from dataclasses import KW_ONLY, dataclass

from synthseis.errors import InputError
from synthseis.experiment.checks import require_between, require_choice
from synthseis.experiment.sources.point import fault_vectors

# quantity: (the field that a solver computes, how often it is differentiated in time, SI unit)
QUANTITIES = {
    "displacement": ("displacement", 0, "m"),
    "velocity": ("displacement", 1, "m/s"),
    "acceleration": ("displacement", 2, "m/s2"),
    "strain": ("strain", 0, "m/m"),
    "stress": ("stress", 0, "Pa"),
    "rotation": ("rotation", 0, "rad"),
    "pressure": ("pressure", 0, "Pa"),
    "coulomb": ("stress", 0, "Pa"),
}


@dataclass(frozen=True)
class FaultPlane:
    """A plane and slip direction (degrees) for the Coulomb stress change: shear + friction × normal tension."""

    strike: float
    dip: float
    rake: float
    friction: float = 0.4

    def __post_init__(self) -> None:
        fault_vectors(self.strike, self.dip, self.rake)
        require_between(0, 2, friction=self.friction)


@dataclass(frozen=True)
class Output:
    """A quantity and, for a vector, its components: "ZNE" or "ZRT". Tensors are always north, east, down."""

    quantity: str = "displacement"
    components: str = "ZNE"
    _: KW_ONLY
    plane: FaultPlane | None = None

    def __post_init__(self) -> None:
        require_choice("quantity", self.quantity, QUANTITIES)
        require_choice("components", self.components, ("ZNE", "ZRT"))
        if self.quantity == "coulomb" and self.plane is None:
            raise InputError('plane is needed with quantity = "coulomb": plane = { strike = 0, dip = 90, rake = 0 }')
        if self.components == "ZRT" and self.quantity in ("strain", "stress"):
            raise InputError(f'components cannot be "ZRT" for {self.quantity}: tensors are north, east, down')

    @property
    def field(self) -> str:
        return QUANTITIES[self.quantity][0]

    @property
    def derivatives(self) -> int:
        return QUANTITIES[self.quantity][1]

    @property
    def unit(self) -> str:
        return QUANTITIES[self.quantity][2]
