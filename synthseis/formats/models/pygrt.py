"""PyGRT's model: our columns and units, but column 1 is the depth to each top if it starts at 0."""

from synthseis.experiment import Model
from synthseis.formats.models.layers import build_model, quality_columns, table_text, with_thicknesses
from synthseis.formats.text.number_rows import number_rows


def parse_pygrt(text: str, name: str) -> Model:
    return build_model(with_thicknesses(number_rows(text, name, (4, 6), "thickness vp vs rho [Qp Qs]")))


def format_pygrt(model: Model) -> str:
    qualities = () if model.is_elastic else quality_columns(model)
    return table_text(model.thickness, model.vp, model.vs, model.rho, *qualities)
