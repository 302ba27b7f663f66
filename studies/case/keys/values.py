"""The kinds of value that keys take. Each `description` completes the sentence "Give ..."."""

import math
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictStr

# Far beyond physics, and far enough within floating point that products cannot overflow.
SMALLEST, LARGEST = 1e-30, 1e30
MOST_INCLUSIONS = 200_000


class Keys(BaseModel):
    """A TOML table of keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def _whole(value: Any) -> Any:
    """Let 50.0 and 1e3 count as whole, since sweeps and spreadsheets give them so."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _in_range_or_ideal(value: float) -> float:
    if value not in (0, math.inf) and not SMALLEST <= value <= LARGEST:
        raise ValueError
    return value


def _positive_definite(rows: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    tensor = np.array(rows)
    if tensor.shape not in ((2, 2), (3, 3)):
        raise ValueError
    values = np.linalg.eigvalsh(tensor)
    symmetric = np.abs(tensor - tensor.T).max() <= 1e-12 * values[-1]
    if not symmetric or values[0] < max(SMALLEST, 1e-15 * values[-1]):
        raise ValueError
    return tuple(map(tuple, ((tensor + tensor.T) / 2).tolist()))


def _ellipse_or_sphere(row: tuple[float, ...]) -> tuple[float, ...]:
    sizes = {5: row[2:4], 4: row[3:]}.get(len(row))
    if not sizes or min(sizes) < SMALLEST:
        raise ValueError
    return row


def _micrometres_as_um(unit: Any) -> Any:
    return "um" if unit in ("µm", "μm") else unit


def give(what: str, default: Any = ..., **constraints: Any) -> Any:
    """A key that takes `what`. It is required unless it has a default."""
    return Field(default, description=what, **constraints)


Number = Annotated[float, Field(strict=True, ge=-LARGEST, le=LARGEST)]
Positive = Annotated[float, Field(strict=True, ge=SMALLEST, le=LARGEST)]
ZeroToInfinity = Annotated[float, Field(strict=True), AfterValidator(_in_range_or_ideal)]
Whole = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Tensor = Annotated[tuple[tuple[Number, ...], ...], AfterValidator(_positive_definite)]
FileName = Annotated[StrictStr, Field(min_length=1)]
MicrometresAsUm = BeforeValidator(_micrometres_as_um)

ParticleRow = Annotated[tuple[Number, ...], AfterValidator(_ellipse_or_sphere)]
ParticleRows = Annotated[tuple[ParticleRow, ...], Field(min_length=1)]
PointRows = Annotated[tuple[tuple[Number, Number], ...], Field(min_length=1)]
PositionRows = Annotated[tuple[tuple[Number, Number, Number], ...], Field(min_length=1)]
