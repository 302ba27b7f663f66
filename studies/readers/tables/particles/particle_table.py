"""Which columns hold the particles' centres, sizes and angles: as named, or by their program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from microstructures.arrays import Flags
from studies.readers.naming import Naming, UnclearTableError
from studies.readers.tables.parsing import Column, Table, listed_lines, read_table
from studies.readers.tables.particles.programs import (
    IMAGEJ,
    KAPITZA,
    KNOWN_NAMES,
    LABELS,
    PROGRAMS,
    Program,
    is_from_imagej,
)
from studies.readers.text import TextFile
from studies.readers.units import Lengths

CENTRE = ("x", "y")
AXES = (("a", "b"), ("major", "minor"))
SIZES = (*AXES, ("radius",), ("diameter",), ("area",))  # from the one that says most
_SIZE_ROLES = {role for roles in SIZES for role in roles}


@dataclass(frozen=True)
class ParticleTable:
    """A table, the index of the column for each role that it fills, and how to read those."""

    table: Table
    indices: dict[str, int]
    program: Program
    naming: Naming

    @classmethod
    def of(
        cls, table: Table, naming: Naming, placed: bool, program: Program | None = None
    ) -> "ParticleTable":
        """What the user names comes first, and the table's program gives the rest."""
        named = table.find(naming)
        has_named_size = naming.names(*_SIZE_ROLES)
        program = program or _program(table, placed, has_named_size)
        indices = {}
        for role, found in program.columns(table).items():
            is_replaced = role in named or (has_named_size and role in _SIZE_ROLES)
            is_needed = placed or role in _SIZE_ROLES
            if is_replaced or found[0] in named.values():
                continue
            if len(found) > 1 and is_needed and role != "area":
                table.index(table.names[found[0]])  # refuses the two columns of one name
            if len(found) == 1:
                indices[role] = found[0]
        return cls(table, indices | named, program, naming)

    def has(self, *roles: str) -> bool:
        return all(role in self.indices for role in roles)

    @property
    def size(self) -> tuple[str, ...]:
        """The roles that give a particle's size, if any do."""
        return next((roles for roles in SIZES if self.has(*roles)), ())

    @property
    def y_axis(self) -> str:
        is_down = self.program.y_down and not self.naming.names("y")
        return self.naming.y_axis or ("down" if is_down else "up")

    @property
    def y_down(self) -> bool:
        return self.y_axis == "down"

    def unread(self, *roles: str) -> list[int]:
        """The columns that hold something, but are neither labels nor have one of these roles."""
        read = {self.indices.get(role) for role in roles}
        return [
            index
            for index, name in enumerate(self.table.names)
            if index not in read and name not in LABELS and any(self.table.texts(index))
        ]

    def without_specks(self, is_speck: Flags, advice: str = "") -> "ParticleTable":
        """The rows whose particles have a size."""
        if is_speck.all():
            raise self.table.fault(0, f"no particle has a size above zero. {advice}".strip())
        if is_speck.any():
            lines = listed_lines(list(self.table.where(is_speck).rows))
            self.table.warn(f"left out specks of zero size, on {lines}.")
        return replace(self, table=self.table.where(~is_speck))

    def say_how_it_was_read(
        self, what: str, details: list[str], role: str, lengths: Lengths
    ) -> None:
        """The unit that is named is that of the column with this role."""
        source = "the named columns" if self.naming.columns else self.program.name
        unit, count = self.table.unit_of(self.indices[role], lengths), len(self.table.rows)
        what += f" from {source}" if source else ""
        how = f"read as {what} ({', '.join(details)}), in {unit}; {count} in total."
        if self.program is IMAGEJ and "y down" in details and not self.naming.y_axis:
            line = self.naming.line(y_axis="up")
            how += f' If y points up, as with ImageJ\'s "Invert Y coordinates", write {line}'
        self.table.say(how)

    def unclear(self, cause: str, *roles: str) -> UnclearTableError:
        """The refusal that proposes to name these roles, with the columns that are known."""
        proposal: dict[str, int | str | None] = {role: self.indices.get(role) for role in roles}
        if proposal.get("angle") is not None and not self.program.has_our_angles:
            del proposal["angle"]  # naming it would lose its conversion
        if "y" in roles:
            proposal["y_axis"] = self.y_axis if self.knows_y_axis else None
        return self.table.unclear(f"{cause} {self.program.advice}".strip(), proposal)

    @property
    def knows_y_axis(self) -> bool:
        """Whether the user, the program or headings of our own tell which way y points."""
        is_ours = self.has("x") and self.table.columns[self.indices["x"]].title != "X"
        return bool(self.naming.y_axis) or self.y_down or is_ours


def read_particle_table(file: TextFile, naming: Naming, default_names: Sequence[str]) -> Table:
    """The table below any program's header. With no header, it has the `default_names`."""
    table = read_table(file, KNOWN_NAMES.__contains__, naming, default_names)
    # R counts rows as ImageJ does, but puts "" above them, and has y up.
    if file.text.startswith('""') and not table.names[0]:
        table = replace(table, columns=(Column("index"), *table.columns[1:]))
    return replace(table, never_marks_thousands=is_from_imagej(table))


def _program(table: Table, placed: bool, has_named_size: bool) -> Program:
    """The program that the table's axes give away, or else its other headings."""
    found = [(program, program.columns(table)) for program in PROGRAMS]
    with_axes = [(program, columns) for program, columns in found if _axes_in(columns)]
    complete = [pair for pair in with_axes if pair[1].keys() >= {*CENTRE, "angle"}]
    if fitting := (placed and complete) or with_axes:
        first_axes = dict.fromkeys(columns[_axes_in(columns)[0]][0] for _, columns in fitting)
        if len(first_axes) > 1 and not has_named_size:
            titles = " and ".join(table.names[index] for index in first_axes)
            raise table.unclear(f"Both {titles} give a size.", dict.fromkeys(AXES[0]))
        return fitting[0][0]
    if is_from_imagej(table):
        return IMAGEJ
    if table.has(*CENTRE):
        return KAPITZA
    for program, columns in found:
        has_own_area = "area" in columns and program.headings["area"] != "area"
        if program is not IMAGEJ and (columns.keys() >= set(CENTRE) or has_own_area):
            return program
    return KAPITZA


def _axes_in(columns: dict[str, list[int]]) -> tuple[str, ...]:
    return next((roles for roles in AXES if columns.keys() >= set(roles)), ())
