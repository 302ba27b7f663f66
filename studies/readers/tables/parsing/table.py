"""A table of text, which gives its columns as numbers in the unit that is asked for."""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from microstructures import TableError
from microstructures.arrays import Flags, Floats
from studies.readers.naming import TO_FILL_IN, Naming, UnclearTableError
from studies.readers.numbers import NO_RESULT, Number, parse_number
from studies.readers.tables.parsing.columns import Column
from studies.readers.tables.parsing.rows import TableRow, counts_up
from studies.readers.units import Lengths, Quantity

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Table:
    """A column goes by its index, which `index` and `find` give. Every row has a cell for each."""

    file: str
    columns: tuple[Column, ...]
    rows: tuple[TableRow, ...]
    separator: str
    never_marks_thousands: bool = False  # if the program that wrote it is known not to

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def has(self, *names: str) -> bool:
        return all(name in self.names for name in names)

    def index(self, name: str) -> int:
        """The one column with this `Column.name`."""
        if self.names.count(name) > 1:
            raise TableError(f"{self.file} has two columns named {name}. Remove or rename one.")
        return self.names.index(name)

    def find(self, naming: Naming) -> dict[str, int]:
        """The column for each role that the user names."""
        found = {}
        for role, reference in naming.columns.items():
            matches = self._matches(reference)
            if len(matches) != 1:
                numbers = " and ".join(str(index + 1) for index in matches)
                fault = f"matches the columns {numbers}" if matches else "is not a column"
                raise UnclearTableError(
                    f"{self.file}: {role} = {json.dumps(reference, ensure_ascii=False)} {fault}. "
                    f"Give a heading, or a number from 1 to {len(self.columns)}. The columns are "
                    f"{self._listed_columns}.",
                    {role: TO_FILL_IN},
                )
            found[role] = matches[0]
        return found

    def reference(self, index: int) -> str | int:
        """How the user can name a column: by its heading if that is enough, or else by number."""
        column = self.columns[index]
        is_enough = column.heading and column.name and self._matches(column.heading) == [index]
        return column.heading if is_enough else index + 1

    def texts(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def parsed(self, index: int) -> Iterator[Number]:
        """Those cells of a column that are numbers, as they are written."""
        return filter(None, map(parse_number, self.texts(index)))

    def numbers(self, place: int, quantity: Quantity, blanks: bool = False) -> Floats:
        """A column, converted from the unit in its heading or cells. Allowed blanks are NaN."""
        column = self.columns[place]
        factors = {"": self._factor(column, column.unit, quantity)}
        values = np.full(len(self.rows), np.nan)
        for index, cell in enumerate(self.texts(place)):
            if blanks and not cell:
                continue
            if cell.startswith(NO_RESULT):
                raise TableError(
                    f"{self.file}, cell {cell.removeprefix(NO_RESULT)}: this formula has no saved "
                    "result. Open the workbook in a spreadsheet program, recalculate all of it, "
                    "and save it again."
                )
            number = parse_number(cell)
            if number is None or not number.is_moderate:
                found = f'"{cell[:40]}"' if cell else "empty"
                raise self.fault(index, f"{column} is {found}. Give a number, or remove the row.")
            if number.ambiguous and number.mark not in self._decimal_marks:
                raise self.fault(
                    index,
                    f'{column} is {cell}, where "{number.mark}" may mark decimals or thousands. '
                    "Write thousands with no mark (1234), and decimals with an extra 0 (1.2340).",
                )
            if number.unit not in factors:
                factors[number.unit] = self._factor(column, number.unit, quantity)
                if column.unit and factors[number.unit] != factors[""]:
                    raise self.fault(index, f"{column} is {cell}, with a second unit. Keep one.")
            values[index] = number.value * factors[number.unit]
        if not column.unit and len(set(factors.values())) > 1:
            bare = [bool(n and not n.unit) for n in map(parse_number, self.texts(place))]
            self.refuse(np.array(bare), f"{column} lacks the unit that other rows have. Add it.")
        return values

    def lengths(self, indices: Sequence[int], lengths: Lengths) -> Floats:
        """Several columns of lengths, (rows, indices)."""
        values = np.column_stack([self.numbers(index, lengths.quantity) for index in indices])
        self.refuse_partial_units(dict.fromkeys(indices, lengths.quantity))
        return values

    def refuse_partial_units(self, quantities: Mapping[int, Quantity]) -> None:
        """If one of these columns is converted from its unit, the others must have theirs too."""
        bare = [self.columns[index] for index in quantities if not self.stated_unit(index)]
        for index, quantity in quantities.items():
            if bare and quantity.factor(self.columns[index].unit) != quantity.bare:
                raise self.error(
                    f"{self.columns[index]} has a unit, but {bare[0]} has none. Give each its unit."
                )

    def stated_unit(self, index: int) -> str:
        """The unit in a column's heading or in its first number, if any."""
        first = next(self.parsed(index), None)
        return self.columns[index].unit or (first.unit if first else "")

    def unit_of(self, index: int, lengths: Lengths) -> str:
        """In words, the unit in which a column of lengths is read."""
        unit = self.stated_unit(index)
        return unit if unit and lengths.pixel_size is None else str(lengths)

    def with_unit(self, index: int, unit: str) -> "Table":
        columns = list(self.columns)
        columns[index] = replace(columns[index], unit=unit)
        return replace(self, columns=tuple(columns))

    def where(self, kept: Flags) -> "Table":
        return replace(self, rows=tuple(compress(self.rows, kept)))

    def of_family(self, family: str) -> "Table":
        """The rows of one family, if a column says to which each row belongs."""
        if not self.has("family"):
            return self
        # The apostrophe is what keeps a name from being a formula in a spreadsheet.
        owners = np.array([t.lstrip("'").casefold() for t in self.texts(self.index("family"))])
        wanted = family.strip().lstrip("'").casefold()
        self.refuse(owners == "", "family is empty. Name it, or remove the column.")
        if wanted not in owners:
            listed = ", ".join(list(dict.fromkeys(owners))[:10])
            raise self.error(
                f'the column "family" has {listed}, but not {family}. Give the family one of these '
                "names, or remove the column."
            )
        return self.where(owners == wanted)

    def refuse(self, wrong: Flags, message: str) -> None:
        """Raise TableError at the first row that is wrong, if any is."""
        if wrong.any():
            raise self.fault(int(wrong.argmax()), message)

    def fault(self, index: int, message: str) -> TableError:
        return self.rows[index].fault(self.file, message)

    def error(self, message: str) -> TableError:
        """For a fault that is not in one row."""
        return TableError(f"{self.file}: {message}")

    def warn(self, message: str) -> None:
        logger.warning("%s: %s", self.file, message)

    def say(self, how_it_was_read: str) -> None:
        logger.info("%s: %s", self.file, how_it_was_read)

    def unclear(self, cause: str, proposal: Mapping[str, int | str | None]) -> UnclearTableError:
        """A refusal that asks for names. In the proposal, a number is a column and None a gap."""
        return UnclearTableError(
            f"{self.file}: the meaning of the columns is not clear. They are "
            f"{self._listed_columns}. {cause}",
            {
                key: self.reference(value) if isinstance(value, int) else value or TO_FILL_IN
                for key, value in proposal.items()
            },
        )

    @property
    def _listed_columns(self) -> str:
        listed = ", ".join(str(column) or "(no heading)" for column in self.columns[:40])
        return listed + ", ..." * (len(self.columns) > 40)

    def _matches(self, reference: str | int) -> list[int]:
        """The columns with exactly this heading or, if there are none, with the same name."""
        if isinstance(reference, int):
            return [reference - 1] if 1 <= reference <= len(self.columns) else []
        wanted = Column.of(reference)
        exact, similar = [], []
        for index, column in enumerate(self.columns):
            same_unit = column.standard_unit == wanted.standard_unit
            if column.heading == wanted.heading:
                exact.append(index)
            elif wanted.name and column.name == wanted.name and (same_unit or not wanted.unit):
                similar.append(index)
        return exact or similar

    def _factor(self, column: Column, unit: str, quantity: Quantity) -> float:
        factor = quantity.factor(unit)
        if factor is None:
            raise self.error(f'{column.title} has the unit "{unit}". It must be {quantity.name}.')
        return factor

    def _has_no_thousands(self, column: Column, numbers: list[Number]) -> bool:
        """Whether the column has a mark in every number, and that can only be a decimal mark."""
        is_marked = bool(numbers) and all(number.mark for number in numbers)
        return is_marked and (self.never_marks_thousands or column.says({"angle", "orientation"}))

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The mark, if any, that can be trusted to mark decimals in a number such as 1,234."""
        by_column = [
            [] if counts_up(self.texts(index)) else list(self.parsed(index))
            for index in range(len(self.columns))
        ]
        numbers = [number for column in by_column for number in column]
        certain = {number.mark for number in numbers if number.mark and not number.ambiguous}
        if certain:
            return certain if len(certain) == 1 else set()
        marks = {number.mark for number in numbers}
        if len(marks - {""}) == 1 and any(map(self._has_no_thousands, self.columns, by_column)):
            return marks
        if len(marks) == 1:  # so every number has three digits after the same mark
            return marks
        usual = "," if self.separator == ";" else "."
        return {usual} if marks <= {usual, ""} else set()
