"""AXITRA's `axi.data`: the Fortran namelist `&input`, then a row a layer."""

import re
from dataclasses import dataclass

from synthseis.errors import InputError, notice
from synthseis.experiment import Attenuation, Model
from synthseis.formats.models.layers import build_model, in_our_units, quality_columns, table_text, with_thicknesses
from synthseis.formats.text.decoding import excerpt, parse_number
from synthseis.formats.text.number_rows import Numbers, number_rows

_START = re.compile(r"^[ \t]*[&$]input\b", re.IGNORECASE | re.MULTILINE)
_TOKEN = re.compile(r"""[!#].*|"[^"\n]*"|'[^'\n]*'|[&$]end\b|[/=]|(?:[0-9],[0-9]|[^\s,;/=!"'])+""", re.IGNORECASE)
_FASTEST_IN_KM = 20.0  # a mean speed below this is in km/s
_DENSITIES_WITH_KM = (1e12, 1e-6, 1.0)  # 1 g/cm³ in kg/km³, as AXITRA's own check has that unit, and as itself


@dataclass(frozen=True)
class Namelist:
    """The values as text, by key in lower case, and the line on which they end."""

    values: dict[str, str]
    last_line: int

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self.values:
            if default is None:
                raise InputError(f"the namelist has no {key}")
            return default
        value = parse_number(self.values[key].replace(",", "."))
        if value is None or not abs(value) < 1e100:
            raise InputError(f"{key} is {excerpt(self.values[key])}, which is not a finite number")
        return value

    def flag(self, key: str, default: bool) -> bool:
        letter = self.values.get(key, str(default)).lstrip(".").lower()[:1]
        if letter not in ("t", "f"):
            raise InputError(f"{key} is {excerpt(self.values[key])}, not .true. or .false.")
        return letter == "t"

    def counted(self, key: str, rows: list[Numbers], name: str) -> list[Numbers]:
        """Older versions state how many rows they read of a table, here that in the file `name`."""
        count = self.number(key, len(rows))
        if count != int(count) or not 1 <= count <= len(rows):
            raise InputError(f"{key} is {count:g}, but there are {len(rows)} rows")
        if count < len(rows):
            notice(f"{name}: {key} is {count:g}, so only that many of the {len(rows)} rows are used, as in AXITRA")
        return rows[: int(count)]


@dataclass(frozen=True)
class AxitraData:
    """`unit` is how many of the run's lengths make a km."""

    namelist: Namelist
    model: Model
    unit: float


def is_axitra(text: str) -> bool:
    return bool(_START.search(text, 0, 1 << 16))


def parse_axitra_data(text: str, name: str) -> AxitraData:
    """The Q law is Kjartansson's, as AXITRA's is. The units are told from the speeds, as AXITRA tells them."""
    namelist = _namelist(text)
    rows = number_rows(text, name, (6,), "thickness vp vs rho Qp Qs", namelist.last_line + 1)
    rows = with_thicknesses(namelist.counted("nc", rows, name))
    unit, density = 1e3, rows[-1].values[3]
    if sum(values[1] + values[2] for _, values in rows) < 2 * _FASTEST_IN_KM * len(rows):
        unit = 1.0
        if namelist.flag("latlon", False):
            raise InputError("with latlon = .true. AXITRA takes m and m/s, but the speeds look like km/s")
    scale = next((size for size in ((1e3,) if unit > 1 else _DENSITIES_WITH_KM) if 0.1 < density / size < 30), None)
    if scale is None:
        wanted = "kg/m³, since the speeds are in m/s" if unit > 1 else "kg/km³, since the speeds are in km/s"
        raise InputError(f"line {rows[-1].line}: rho = {density:g} is not a density in {wanted}")
    model = build_model(
        in_our_units(rows, unit, scale),
        attenuation=Attenuation("kjartansson", namelist.number("fref", 1.0)),
        top="free" if namelist.flag("freesurface", True) else "halfspace",
    )
    return AxitraData(namelist, model, unit)


def parse_axitra(text: str, name: str) -> Model:
    return parse_axitra_data(text, name).model


def axitra_losses(model: Model) -> list[str]:
    is_lost = model.attenuation.law == "futterman" and not model.is_elastic
    return ['attenuation = "futterman" (its law is "kjartansson")'] if is_lost else []


def format_axitra(model: Model) -> str:
    """In metres, under a namelist that leaves the duration and the period to AXITRA."""
    surface = ".true." if model.top == "free" else ".false."
    namelist = (
        "&input\nnfreq=512,tl=0.,aw=2.,xl=0.,ikmax=100000,\n"
        f'latlon=.false.,freesurface={surface},sourcefile="source",statfile="station"\n/\n'
    )
    columns = (1e3 * column for column in (model.thickness, model.vp, model.vs, model.rho))
    return namelist + table_text(*columns, *quality_columns(model))


def _namelist(text: str) -> Namelist:
    if not (start := _START.search(text)):
        raise InputError("is not an AXITRA file, which starts with the namelist &input")
    words: list[str] = []
    for token in _TOKEN.finditer(text, start.end()):
        if token[0].lower() in ("/", "&end", "$end"):
            keys, signs, values = (words[first::3] for first in range(3))
            if len(words) % 3 or set(signs) - {"="}:
                raise InputError("the namelist &input must hold pairs such as nfreq=512, and end in /")
            pairs = {key.lower(): value.strip("\"'").strip() for key, value in zip(keys, values, strict=True)}
            return Namelist(pairs, text.count("\n", 0, token.end()) + 1)
        if token[0][0] not in "!#":
            words.append(token[0])
    raise InputError("the namelist &input does not end: its / is missing")
