"""What a case was made from, which is all that is needed to make a changed copy of it."""

import re
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from microstructures import Shape
from studies.case.errors import CaseError, located
from studies.case.keys.nesting import DEEPEST_NESTING, refuse_deep_toml, too_deep
from studies.case.keys.stored_images import ImageArray, StoredPicture, with_image_arrays
from studies.output.warnings import collected, recall
from studies.readers.images import Picture, read_image
from studies.readers.tables import TextFile

Value = TypeVar("Value")

_HINTS = {
    r"^([^=\[\]]*[,;\t]){2}[^=\[\]]*$": "This looks like a table. Give a case file that names it.",
    r"=\s*\{[^}]*$": "Keep all that is between { and } on one line.",
    r"=\s*[\d.]+\s*%": "Write a fraction, such as 0.3 for 30 %.",
    r"=\s*[-+]?\d+,\d": "Write decimals with a point, as in 1.5.",
    r"[“”„‘’]": 'Use straight quotes, ".',
    r'"[^"]*\\': "Write paths with / in place of \\.",
    r"=\s*[-+]?(\.\d|\d+\.(?!\d))": "Write a digit on both sides of the point, as in 0.5.",
    r"=\s*[-+]?\d[\d.e+-]*\s*[^\d\s.,e#}\]+-]": "Write numbers with no unit.",
    r"=\s*(True|False|Inf|INF|TRUE|FALSE)\b": "Write true, false and inf in lower case.",
    r"=\s*[^\W\d]": 'Put text in quotes, as in "um".',
    r"^\s*\[inclusions\]": "Write [[inclusions]] for each family.",
}


@dataclass(frozen=True, eq=False)
class Source:
    """The keys as they were given, the tables and images that they name, and the user's shapes."""

    keys: Mapping[str, Any]
    name: str  # for messages
    folder: Path
    shapes: tuple[type[Shape], ...]
    # Changed copies share the rest, so that a sweep reads and checks each thing once.
    files: dict[str, TextFile] = field(default_factory=dict)
    pictures: dict[str, StoredPicture] = field(default_factory=dict)
    results: dict[tuple[object, str], Any] = field(default_factory=dict)
    warnings: dict[str, list[str]] = field(default_factory=dict)  # that came with each of those
    paths: set[Path] = field(default_factory=set)  # the case file, its tables and its images

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"results": {}}

    def file(self, name: str, sheet: str | int | None = None) -> TextFile:
        key = name if sheet is None else f"{name}, sheet {sheet!r}"
        return self._remembered(self.files, key, lambda: TextFile.read(self._path(name), sheet))

    def picture(self, image: str | ImageArray, slice: int | None) -> Picture:
        def read() -> StoredPicture:
            given = image.values if isinstance(image, ImageArray) else self._path(image)
            return StoredPicture.of(read_image(given, slice))

        key = str(image) if slice is None else f"{image}, slice {slice}"
        return self._remembered(self.pictures, key, read).opened()

    def once(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """The function's result, remembered. The arguments are told apart by their repr."""
        key = (function, repr(arguments))
        return self._remembered(self.results, key, lambda: function(*arguments))

    def latest(self, settings: str, make: Callable[[], Value]) -> Value:
        """Like `once`, for results that are so large that only the latest is kept."""
        kept = self.results.setdefault((Source.latest, ""), {})
        if settings not in kept:
            kept.clear()
        return self._remembered(kept, settings, make)

    def _remembered(self, store: dict[Any, Value], key: Any, make: Callable[[], Value]) -> Value:
        if key not in store:
            with collected() as self.warnings[str(key)]:
                store[key] = make()
        recall(self.warnings[str(key)])
        return store[key]

    def _path(self, name: str) -> Path:
        path = self.folder / name.replace("\\", "/")
        self.paths.add(path.absolute())
        return path


def read_keys(path: str | Path) -> dict[str, Any]:
    """The tables of a TOML file, unchecked. A study takes its [sweep] out of them."""
    # Word processors and web pages put in spaces and minus signs that only look like TOML's.
    text = TextFile.read(path).text.replace("\u00a0", " ")
    text = re.sub(r"(?<=[=\[,\se])−(?=\d)", "-", text)
    with located(path):
        refuse_deep_toml(text)
        return plain(_parsed(text))


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        lines = text.rstrip().split("\n")
        line = lines[min(int(place[1]), len(lines)) - 1 if place else -1].strip()[:80]
        hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, line)]
        if "Cannot overwrite" in str(error):
            hints.insert(0, "Give each key once, and each family a heading [[inclusions]].")
        hint = hints[0] if hints else "Compare it with a file from kapitza example."
        raise CaseError(f"not valid TOML. {error}: {line}\n{hint}") from None


def plain(value: Any, depth: int = 0) -> Any:
    """A deep copy in the types that TOML gives. A key that is None counts as left out.

    Raises CaseError if the value, which lies `depth` levels down, is nested too deeply.
    """
    if depth > DEEPEST_NESTING:
        raise too_deep("a value")
    if isinstance(value, Mapping):
        return {
            key: plain(with_image_arrays(key, item), depth + 1)
            for key, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple):
        return [plain(item, depth + 1) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value
