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
    """A plane and a slip direction for the Coulomb stress change: shear stress + friction × normal tension.

    Args:
        strike: Degrees clockwise from north, with the plane dipping to the right.
        dip: Degrees down from the horizontal.
        rake: The direction of the hanging wall's slip, in degrees counterclockwise from the strike.
        friction: The effective coefficient of friction, from 0 to 2.

    Example:
        >>> from synthseis.experiment import FaultPlane, Output
        >>> Output("coulomb", plane=FaultPlane(strike=30, dip=60, rake=110, friction=0.6)).unit
        'Pa'
    """

    strike: float
    dip: float
    rake: float
    friction: float = 0.4

    def __post_init__(self) -> None:
        fault_vectors(self.strike, self.dip, self.rake)
        require_between(0, 2, friction=self.friction)


@dataclass(frozen=True)
class Output:
    """What the receivers record: the `[output]` table of a config.

    Args:
        quantity: "displacement" (m), "velocity" (m/s), "acceleration" (m/s²), "strain", "stress" (Pa, positive in
            tension), "rotation" (rad), "pressure" (Pa, positive in compression) or "coulomb" (Pa).
        components: "ZNE" or "ZRT", for a vector. Z is up, R points away from the first source, and T is 90° clockwise
            from R. Tensors are always north, east, down.
        plane: The plane on which "coulomb" is resolved.

    Example:
        >>> from synthseis.experiment import Output
        >>> output = Output("acceleration", "ZRT")
        >>> output.field, output.derivatives, output.unit
        ('displacement', 2, 'm/s2')
    """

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
        """The field that a solver computes for this quantity."""
        return QUANTITIES[self.quantity][0]

    @property
    def derivatives(self) -> int:
        """How often that field is differentiated in time."""
        return QUANTITIES[self.quantity][1]

    @property
    def unit(self) -> str:
        """The quantity's SI unit."""
        return QUANTITIES[self.quantity][2]
