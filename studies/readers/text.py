"""The text of a file, whichever program saved it."""

import codecs
import difflib
import logging
import os
from dataclasses import dataclass, field
from pathlib import Path

from microstructures import InputError
from studies.output.inputs import note_input
from studies.readers.workbook import workbook_text

logger = logging.getLogger(__name__)

IMAGE_SUFFIXES = (".png", ".tif", ".tiff", ".bmp", ".pgm", ".pbm", ".ppm", ".jpg", ".jpeg", ".npy")
LARGEST_FILE = 100_000_000  # bytes
MOST_LINES = 500_000  # of a table

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# From the stand-ins that Python gives to stray bytes, to the letters that Windows means by them.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(0x80, 0x100)}
_ZIP_ARCHIVE, _OLD_WORKBOOK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class TextFile:
    """A file's name, for messages, and its text with plain line ends.

    The text of a workbook is that of one sheet, with tabs between the cells.
    """

    name: str
    text: str = field(repr=False)
    sheet: str | int | None = None

    @classmethod
    def read(cls, path: str | Path, sheet: str | int | None = None) -> "TextFile":
        """Raises InputError if the file is missing, too large, or neither text nor a workbook."""
        data = first_bytes(path, LARGEST_FILE + 1)
        if len(data) > LARGEST_FILE:
            raise InputError(
                f"{path} is above the limit of {LARGEST_FILE / 1e6:g} MB. Keep only what is needed."
            )
        if data.startswith(_ZIP_ARCHIVE):
            return cls(str(path), workbook_text(data, str(path), sheet, MOST_LINES), sheet)
        if data.startswith(_OLD_WORKBOOK):
            raise InputError(
                f"{path} is an old .xls workbook, or has a password. Save the sheet as .xlsx with "
                "no password, or as CSV."
            )
        if sheet is not None:
            raise InputError(f"{path} is not a workbook, and has no sheets. Leave sheet out.")
        if Path(path).suffix.lower() in IMAGE_SUFFIXES:
            raise InputError(
                f"{path} is an image, and not a case file or a table. Name it as cell.image in a "
                f"case file. To get one, run: kapitza example {path} > case.toml"
            )
        text = _decoded(data, path).rstrip("\0\x1a")
        if "\0" in text:
            raise InputError(f"{path} is not text, or is damaged. Save it again as UTF-8 text.")
        text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
        return cls(str(path), text.replace("\r", "\n"))


def first_bytes(path: str | Path, count: int) -> bytes:
    """Raises InputError if the file cannot be opened. Every reader begins here."""
    note_input(path)
    try:
        with Path(path).open("rb") as stream:
            return stream.read(count)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read ({reason}). {_path_fix(path)}") from None


def _path_fix(path: str | Path) -> str:
    if any(c in str(path) for c in "\t\n\r\b\f"):
        return "Write paths with / in place of \\."
    try:
        folder, name = os.path.split(path)
        names = [entry.name for entry in os.scandir(folder or ".") if entry.is_file()]
    except (OSError, ValueError):
        return "Check its path."
    close = [other for other in sorted(names) if other.startswith(f"{name}.")]
    close += difflib.get_close_matches(name, names, 1, 0.8)
    return f"Did you mean {close[0]}?" if close and name not in names else "Check its path."


def _decoded(data: bytes, path: str | Path) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    start = data[:1000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return data.decode("utf-16-be" if even > odd else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Code pages agree on numbers. A wrong one garbles a unit, which is then refused.
        if b"\0" not in data.rstrip(b"\0"):
            logger.info("%s is not UTF-8: read as Windows-1252 (Western European).", path)
        return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
