"""Images as a case keeps them, so that it needs no file once it is made."""

import hashlib
import pickle
import zlib
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from studies.readers.images import Picture


@dataclass(frozen=True)
class ImageArray:
    """An array that was given as `cell.image`. Unlike other keys, it is copied only once."""

    digest: str
    values: np.ndarray = field(compare=False)

    @classmethod
    def of(cls, values: np.ndarray) -> "ImageArray":
        return cls(_digest([values]), np.array(values))

    def __repr__(self) -> str:
        return f"array of {' × '.join(map(str, self.values.shape))} ({self.digest[:8]})"


@dataclass(frozen=True)
class StoredPicture:
    """Compressed, because a sweep may hold hundreds of images, and sends them to its workers."""

    # Of what was read, so that saving an image again does not count as a change.
    digests: list[str]
    data: bytes = field(repr=False)

    @classmethod
    def of(cls, picture: Picture) -> "StoredPicture":
        names = [f.name for f in fields(picture) if f.name not in ("name", "slices")]
        content = [getattr(picture, name) for name in names]
        # A folder of release 0.2.0 has a digest of seven fields. In some files, that release did
        # not see the last two, which are the transparency and the scale.
        contents = (content, content[:7], [*content[:5], None, None])
        return cls(list(map(_digest, contents)), zlib.compress(pickle.dumps(picture), level=1))

    def opened(self) -> Picture:
        return pickle.loads(zlib.decompress(self.data))


def with_image_arrays(key: object, value: Any) -> Any:
    """The value of a key, with any array that stands for an image wrapped, even in a list."""
    if not (isinstance(key, str) and key.casefold() in ("image", "cell.image")):
        return value
    if isinstance(value, list | tuple):
        return [_wrapped(item) for item in value]
    return _wrapped(value)


def _wrapped(value: Any) -> Any:
    is_array = hasattr(value, "__array_interface__") and np.ndim(value) >= 2
    return ImageArray.of(np.asarray(value)) if is_array else value


def _digest(parts: list[Any]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(f"{part.shape} {part.dtype}".encode() + part.tobytes())
        else:
            digest.update(repr(part).encode())
    return digest.hexdigest()[:16]
