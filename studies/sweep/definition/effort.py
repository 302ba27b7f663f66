"""The settings in [sweep]: how many cells a point gets, and how long each may take."""

import logging
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field, StrictBool, ValidationError

from studies.case import CaseError
from studies.case.errors import shown
from studies.case.keys.case_file import Keys
from studies.case.keys.values import Number, Whole, give
from studies.sweep.definition.axes import MOST_ROWS

logger = logging.getLogger(__name__)

_FOR_CELLS = ("realizations", "precision", "max_realizations")
# Fewer cells than this say too little about their own scatter to decide when to stop.
_FIRST_STAGE = 8
_LONGEST_LIMIT = 1_000_000


class Effort(Keys):
    realizations: Whole = give(f"a whole number from 1 to {MOST_ROWS:,}", 1, ge=1, le=MOST_ROWS)
    precision: Annotated[Number, Field(gt=0, lt=0.25)] | None = give(
        "a fraction above 0 and below 0.25, such as 0.005 for 0.5 %", None
    )
    max_realizations: Whole = give(
        f"a whole number from 2 to {MOST_ROWS:,}", 100, ge=2, le=MOST_ROWS
    )
    time_limit: Number = give(
        f"seconds, above 0 and up to {_LONGEST_LIMIT:,}", 3600.0, gt=0, le=_LONGEST_LIMIT
    )
    estimates_only: StrictBool = give("true or false", False)

    @property
    def stages(self) -> list[int]:
        """The numbers of realizations at which a point may stop. The last is the cap.

        They are fixed beforehand, so that where a point stops depends on its rows alone.

        >>> Effort(precision=0.01, max_realizations=50).stages
        [8, 12, 16, 24, 32, 48, 50]
        """
        if self.precision is None:
            return [self.realizations]
        ladder = (int(_FIRST_STAGE * step) << power for power in range(20) for step in (1, 1.5))
        return [*(n for n in ladder if n < self.max_realizations), self.max_realizations]


def read_effort(table: Mapping[str, Any]) -> Effort:
    try:
        effort = Effort.model_validate(table)
    except ValidationError as failure:
        key = str(failure.errors()[0]["loc"][0])
        wanted = Effort.model_fields[key].description
        raise CaseError(f"sweep.{key} is {shown(table[key])}. Give {wanted}.") from None
    if effort.estimates_only:
        if unused := [key for key in _FOR_CELLS if key in table]:
            logger.warning(
                "sweep.%s has no effect, because a sweep of estimates has no cells.", unused[0]
            )
        return Effort(**{key: value for key, value in table.items() if key not in _FOR_CELLS})
    if "precision" in table and "realizations" in table:
        raise CaseError(
            "sweep.realizations cannot be used with precision, which decides their number. Leave "
            "one out, or give max_realizations as an upper limit."
        )
    if "max_realizations" in table and "precision" not in table:
        raise CaseError(
            "sweep.max_realizations needs sweep.precision. Give that, or use realizations instead."
        )
    return effort
