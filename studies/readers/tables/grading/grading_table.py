"""Which columns of a grading curve hold its sizes and shares: as named, or by their words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from studies.readers.naming import Naming, UnclearTableError
from studies.readers.numbers import parse_number
from studies.readers.tables.grading.percentiles import percent_in
from studies.readers.tables.parsing import Column, Table, counts_up
from studies.readers.units import known_unit

# Words in the heading of sizes.
_RADIUS = {"radius", "radii", "r"}
_LOWER = {"lower", "low", "from", "min"}
_UPPER = {"upper", "high", "to", "max"}
_CENTRE = {"centre", "center", "mid", "middle", "midpoint", "mean"}
_SIEVE = {"sieve", "sieves", "screen", "mesh", "aperture", "opening"}
_SIZE = _RADIUS | _LOWER | _UPPER | _SIEVE | {"diameter", "diameters", "d", "size", "sizes"}
_DESIGNATION = {"no", "nr", "number", "mesh", "astm", "tyler", "us"}  # of a sieve with no unit
# Words in the heading of shares: of what they are shares, and over which sizes.
MASS = {"mass", "weight", "wt"}
_VOLUME = MASS | {"volume", "vol", "q3", "p3"}
_NUMBER = {"number", "numbers", "num", "count", "counts", "n", "particles", "q0", "p0"}
_OTHER_BASIS = {"surface", "intensity", "length", "q1", "q2"}
_FINER = {"passing", "undersize", "under", "finer", "below", "percentile"}
_CUMULATIVE = {"cumulative", "cum"}
_COARSER = {"oversize", "over", "coarser", "above"}
_RETAINED = {"retained"}
_STATED_SHARE = _VOLUME | _NUMBER | _FINER | _CUMULATIVE | _COARSER | _RETAINED
_SHARE = _STATED_SHARE | {"fraction", "share", "percent", "frequency"}
_PAN = {"pan", "tray", "bottom", "receiver"}

_NAME_THEM = (
    "The sizes are a diameter or a radius. The shares are passing (cumulative), retained (between "
    'a size and the next larger) or centred (in a class around it); for counts, add by = "number".'
)

# Besides the three that the user can name: "coarser" is the complement of "passing"; classes may
# be "starting" or "ending" at each size; and the heading of "unstated" shares says none of this.
Kind = Literal["passing", "retained", "centred", "coarser", "starting", "ending", "unstated"]
_NAMED_KINDS: tuple[Kind, ...] = ("passing", "retained", "centred")


@dataclass(frozen=True)
class GradingTable:
    """`sizes` is the index of one column, or those of the classes' two edges."""

    table: Table
    naming: Naming
    sizes: tuple[int, ...]
    shares: int
    are_radii: bool
    kind: Kind
    by_number: bool
    is_named: bool  # whether the user says what the shares are

    @classmethod
    def of(cls, table: Table, naming: Naming) -> "GradingTable":
        named = table.find(naming)
        named_kind = next((kind for kind in _NAMED_KINDS if kind in named), None)
        named_sizes = [named[role] for role in ("diameter", "radius") if role in named]
        free = [index for index in range(len(table.columns)) if index not in named.values()]
        sizes = named_sizes or _size_columns(table, free)
        shares = [named[named_kind]] if named_kind else _share_columns(table, free, naming)
        if not sizes or len(shares) != 1:
            raise _unclear(table, sizes, shares, naming)

        size, share = table.columns[sizes[0]], table.columns[shares[0]]
        if len(sizes) == 1 and named_kind in (None, "retained") and _has_both_edges(table, *sizes):
            sizes = [sizes[0], sizes[0] + 1]
        if not naming.by:
            _warn_of_basis(table, share, naming, is_named=named_kind is not None)
        return cls(
            table,
            naming,
            sizes=tuple(sizes),
            shares=shares[0],
            are_radii="radius" in named if named_sizes else size.says(_RADIUS),
            kind=named_kind or _kind(table, size, share),
            by_number=naming.by == "number"
            or (not naming.by and not named_kind and _counts(share)),
            is_named=named_kind is not None,
        )

    @property
    def size_role(self) -> str:
        return "radius" if self.are_radii else "diameter"

    @property
    def share_column(self) -> Column:
        return self.table.columns[self.shares]

    def unclear(self, cause: str, size: int | None) -> UnclearTableError:
        """The refusal that proposes these shares as retained on the sieves in the column `size`."""
        by = {"by": "number"} if self.by_number else {}
        proposal = {self.size_role: size, "retained": self.shares, **by}
        return self.table.unclear(f"{cause} {_NAME_THEM}", proposal)

    def refuse_mesh_numbers(self) -> None:
        """A mesh number falls as the size rises, so only a cumulative curve would give it away."""
        size = self.table.columns[self.sizes[0]]
        is_sieve = size.says(_SIEVE - {"aperture", "opening"})
        if self.kind == "retained" and is_sieve and not self.table.stated_unit(self.sizes[0]):
            raise self.unclear(f"{size} has no unit, so it may be a mesh number.", None)


def heading_weight(name: str) -> int:
    """How strongly a name marks a curve's header. Other tables have shares too, but no sizes."""
    column = Column(name)
    if column.says(_SIZE) and not column.says(_SHARE):
        return 2
    return int(column.says(_SHARE | _OTHER_BASIS) or bool(percent_in(name)))


def is_pan(cells: tuple[str, ...], size: str) -> bool:
    """Whether a row is the pan below the finest sieve, and has no size of its own."""
    number = parse_number(size)
    says_pan = size.startswith("<") or any(Column(cell).says(_PAN) for cell in cells)
    return says_pan and not (number and number.value)


def _is_share(column: Column) -> bool:
    return column.says(_SHARE) or column.standard_unit == "%"


def _counts(share: Column) -> bool:
    return share.says(_NUMBER) and not share.says(_VOLUME)


def _size_columns(table: Table, free: list[int]) -> list[int]:
    """One column of sizes or two of edges, or none if that is not clear."""
    sizes = []
    for index in free:
        column = table.columns[index]
        is_designation = column.unit.casefold() in _DESIGNATION or (
            column.says(_DESIGNATION) and not table.stated_unit(index)
        )
        is_designation &= column.name != "mesh_size" or bool(column.unit)
        if column.says(_SIZE) and not _is_share(column) and not is_designation:
            sizes.append(index)
    lower, upper = ([i for i in sizes if table.columns[i].says(w)] for w in (_LOWER, _UPPER))
    if len(lower) == len(upper) == 1 and lower != upper:
        return lower + upper
    if len(sizes) > 1:  # a sieve's name may stand beside its opening
        sizes = [i for i in sizes if table.stated_unit(i) or not table.columns[i].says(_SIEVE)]
    return sizes if len(sizes) == 1 else []


def _share_columns(table: Table, free: list[int], naming: Naming) -> list[int]:
    """The columns of shares that leave least doubt. It is clear if there is just one."""
    ranks = {}
    for index in free:
        column = table.columns[index]
        is_label = _counts(column) and (column.says(_SIEVE) or counts_up(table.texts(index), [1]))
        if _is_share(column) and not column.says(_OTHER_BASIS) and not is_label:
            is_coarser = column.says(_COARSER | _RETAINED)
            ranks[index] = (
                _counts(column) == (naming.by == "number"),
                # A cumulative column leaves no doubt about the edges of the classes.
                column.says(_FINER | _CUMULATIVE) and not is_coarser,
                column.title in ("Q3", "Q0"),
                not is_coarser,
                is_coarser and not column.says(_CUMULATIVE),
                # Percentages may stand beside the masses or counts from which they were computed.
                (is_coarser or _counts(column)) and "%" in _marks(column),
            )
    return [index for index, rank in ranks.items() if rank == max(ranks.values())]


def _marks(column: Column) -> set[str | None]:
    return {known_unit(word) for word in (column.unit, *column.name.split("_"))}


def _has_both_edges(table: Table, index: int) -> bool:
    """Whether each number in the next column is the size in the row below, or the row above."""
    if index + 1 == len(table.columns) or len(table.rows) < 3:
        return False
    own, other = table.texts(index), table.texts(index + 1)
    is_shifted = other[:-1] == own[1:] or other[1:] == own[:-1]
    return is_shifted and not _is_share(table.columns[index + 1])


def _kind(table: Table, size: Column, share: Column) -> Kind:
    if share.says(_COARSER) or (share.says(_RETAINED) and share.says(_CUMULATIVE)):
        return "coarser"
    if share.says(_FINER | _CUMULATIVE):
        return "passing"
    if share.says(_RETAINED):
        return "retained"
    if size.says(_LOWER):
        return "starting"
    if size.says(_UPPER):
        return "ending"
    if size.says(_CENTRE):
        return "centred"
    has_pan = any(is_pan(row.cells, "") for row in (table.rows[0], table.rows[-1]))
    is_sieved = has_pan or any(column.says(_SIEVE) for column in table.columns)
    # In the Mastersizer's tables, the volume "in" lies between a size and the next.
    return "retained" if is_sieved or share.name == "volume_in" else "unstated"


def _warn_of_basis(table: Table, share: Column, naming: Naming, is_named: bool) -> None:
    is_unstated = not share.says(_STATED_SHARE) and known_unit(share.unit) in ("%", "-", None)
    is_unstated &= not any(word in share.unit.casefold() for word in ("vol", "wt", "v/v", "w/w"))
    if _counts(share) if is_named else is_unstated:
        table.warn(
            f"{share} is read as shares of the volume. If it counts particles, write "
            f'{naming.line(by="number")}. If not, give "volume" there.'
        )


def _unclear(
    table: Table, sizes: list[int], shares: list[int], naming: Naming
) -> UnclearTableError:
    """The refusal of a table whose headings do not tell. Its form may suggest the roles."""
    size = sizes[0] if sizes else None
    share = shares[0] if len(shares) == 1 else None
    if len(table.columns) == 2 and not table.columns[0].says(_SIEVE) and share != 0 and size != 1:
        size, share = 0, 1
    others = [index for index in range(len(table.columns)) if any(table.parsed(index))]
    if edges := next(([i, i + 1] for i in others if _has_both_edges(table, i)), []):
        size, after = edges[0], [index for index in others if index > edges[1]]
        share = after[0] if len(after) == 1 else share
    candidates = [index for index in others if index != size and share in (None, index)]
    is_cumulative = any(_looks_cumulative(table, i) for i in candidates if i not in edges)
    if edges and is_cumulative:  # What passes does so at the upper edge.
        size = max(edges, key=lambda index: sum(number.value for number in table.parsed(index)))
    proposal: dict[str, int | str | None] = {}
    if not naming.names("diameter", "radius"):
        is_radius = size is not None and table.columns[size].says(_RADIUS)
        proposal["radius" if is_radius else "diameter"] = size
    if not naming.names(*_NAMED_KINDS):
        if is_cumulative:
            proposal["passing"] = share
        else:  # whether classes are retained or centred is for the user to say
            is_sieved = any(column.says(_SIEVE | _RETAINED) for column in table.columns)
            proposal["retained"] = share if is_sieved or edges else None
    if share is not None and _counts(table.columns[share]) and not naming.by:
        proposal["by"] = "number"
    return table.unclear(_NAME_THEM, proposal)


def _looks_cumulative(table: Table, index: int) -> bool:
    values = [number.value for number in table.parsed(index)]
    is_whole = bool(values) and np.isclose(max(values), [1, 100], rtol=0.02).any()
    return bool(is_whole) and values in (sorted(values), sorted(values, reverse=True))
