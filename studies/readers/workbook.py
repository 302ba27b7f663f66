"""Finding the sheet of an .xlsx workbook that holds the table."""

import io
import logging
import re
import warnings
from typing import Any, NamedTuple

from microstructures import InputError, TableError
from studies.readers.naming import TO_FILL_IN, UnclearTableError
from studies.readers.numbers import parse_number
from studies.readers.sheet import LONGEST_TEXT, cells_of, sheet_text

logger = logging.getLogger(__name__)

LARGEST_UNPACKED = LONGEST_TEXT  # bytes
_FORMULA = re.compile(rb"[<:]f[ >]")
# A program that cannot calculate asks for this, and a spreadsheet program clears it.
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class _Tab(NamedTuple):
    title: str
    is_visible: bool
    is_chart: bool
    path: str  # in the archive


def workbook_text(data: bytes, name: str, sheet: str | int | None, most_rows: int) -> str:
    """The sheet of this name or number from 1, or else the only visible one with numbers."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            return _text(data, name, sheet, most_rows)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in the zip, XML or workbook layer
        raise TableError(
            f"{name} is not an .xlsx workbook, or is damaged ({error}). Save the sheet as .xlsx "
            "or as CSV."
        ) from error


def _text(data: bytes, name: str, sheet: str | int | None, most_rows: int) -> str:
    from openpyxl.reader.excel import ExcelReader, load_workbook  # slow to load, and seldom needed

    # Loading a long workbook takes many seconds, so its list of tabs is read first.
    contents = ExcelReader(io.BytesIO(data), keep_links=False)
    archive = contents.archive
    if sum(entry.file_size for entry in archive.infolist()) > LARGEST_UNPACKED:
        raise TableError(
            f"{name} unpacks to more than {LARGEST_UNPACKED / 1e6:g} MB. Save the sheet that is "
            "needed as CSV."
        )
    contents.read_manifest()
    contents.read_workbook()
    tabs = [
        _Tab(tab.name, tab.state == "visible", "chartsheet" in link.Type, link.target)
        for tab, link in contents.parser.find_sheets()
        if link.target in contents.valid_files
    ]
    xml = {tab.title: archive.read(tab.path) for tab in _candidates(tabs, name, sheet)}
    for title in xml:
        if _filled_rows(xml[title]) > most_rows:
            raise TableError(
                f'{name} has more than {most_rows:,} rows in the sheet "{title}". Keep only those '
                "needed, or choose another sheet."
            )

    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    title = (
        _only_table([values[title] for title in xml], name) if sheet is None else next(iter(xml))
    )
    if not _FORMULA.search(xml[title]):
        return sheet_text(name, values[title])
    formulas = load_workbook(io.BytesIO(data), read_only=True)
    was_calculated = not _TO_BE_CALCULATED.search(archive.read(contents.parser.workbook_part_name))
    return sheet_text(name, values[title], formulas[title], was_calculated)


def _filled_rows(xml: bytes) -> int:
    """The rows that end before the last value or inline string. Later ones hold only styles."""
    return xml.count(b"row>", 0, max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0))


def _candidates(tabs: list[_Tab], name: str, wanted: str | int | None) -> list[_Tab]:
    """The sheet that is wanted, or else all that are visible."""
    sheets = [tab for tab in tabs if not tab.is_chart]
    if wanted is None:
        return [tab for tab in sheets if tab.is_visible]
    if isinstance(wanted, str):
        found = [t for t in sheets if t.title.strip().casefold() == wanted.strip().casefold()]
    else:
        # A number that falls on a chart can only have been counted without the charts.
        found = [t for t in tabs[wanted - 1 : wanted] if t in sheets] or sheets[wanted - 1 : wanted]
        if found and len(sheets) > 1 and any(t.is_chart or not t.is_visible for t in tabs[:wanted]):
            logger.warning(
                '%s has charts or hidden sheets, and sheet %d is taken to be "%s". To be certain, '
                "give the sheet by its name.",
                *(name, wanted, found[0].title),
            )
    if len(found) != 1:
        raise _unclear(name, f"has no sheet {wanted}", sheets)
    return found


def _only_table(sheets: list[Any], name: str) -> str:
    """The title of the one sheet with numbers. A sheet of words alone holds notes."""
    filled = [sheet for sheet in sheets if any(cells_of(sheet))]
    if not filled:
        raise TableError(f"{name} has no visible sheet with data. Add the table.")
    if len(filled) == 1:
        return filled[0].title
    tables = [sheet for sheet in filled if any(map(parse_number, cells_of(sheet)))]
    if len(tables) != 1:
        raise _unclear(name, "has several sheets with data", filled)
    logger.info('%s: read the sheet "%s", as no other has numbers.', name, tables[0].title)
    return tables[0].title


def _unclear(name: str, fault: str, sheets: list[Any]) -> UnclearTableError:
    titles = ", ".join(f'"{sheet.title}"' for sheet in sheets[:40])
    return UnclearTableError(
        f"{name} {fault}. Its sheets are {titles}. Choose one, or save it as its own file.",
        {"sheet": TO_FILL_IN},
    )
