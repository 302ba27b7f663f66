"""What can go wrong with geometry. Each message names the cause and the mend."""


class InputError(ValueError):
    """The request itself is at fault."""


class ShapeError(InputError):
    """A boundary is open, crosses itself, or cannot be evaluated."""


class OverlapError(InputError):
    """Particles overlap or touch."""


class PackingError(InputError):
    """The volume fraction cannot be reached."""


class TableError(InputError):
    """A table cannot be read beyond doubt."""


class MeshError(RuntimeError):
    """No valid mesh was found for a valid cell."""
