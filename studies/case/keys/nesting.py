"""The limit on how deeply the tables and arrays of a case are nested."""

import re

from studies.case.errors import CaseError

DEEPEST_NESTING = 20  # a case needs 4 levels, and a study a few more

# A string that is never closed runs on to the end, so that no text is searched twice.
_STRING_OR_COMMENT = re.compile(
    r"""
      "{3} (?: [^"\\] | \\. | "{1,2}(?!") )*+ "{0,5}
    | '{3} (?: [^'] | '{1,2}(?!') )*+ '{0,5}
    | " (?: [^"\\\n] | \\. )*+ "?
    | ' [^'\n]*+ '?
    | \# [^\n]*+
    """,
    re.VERBOSE | re.DOTALL,
)
_LONG_DOTTED_KEY = re.compile(rf"(?<![\w-])(?:[\w-]++[ \t]*+\.[ \t]*+){{{DEEPEST_NESTING}}}")


def refuse_deep_toml(text: str) -> None:
    """Raise CaseError at a key or heading with too many parts, or at too many open brackets.

    This comes before parsing, whose time and memory grow with the square of a key's parts.
    """
    syntax = _STRING_OR_COMMENT.sub(lambda match: "s" + "\n" * match[0].count("\n"), text)
    if excess := _LONG_DOTTED_KEY.search(syntax) or _first_bracket_too_deep(syntax):
        line = syntax.count("\n", 0, excess.start()) + 1
        raise too_deep(f"line {line}")


def too_deep(place: str) -> CaseError:
    return CaseError(
        f"{place} is nested too deeply. The limit on nesting is {DEEPEST_NESTING} levels of "
        "dotted keys, tables and arrays. Compare it with a file from kapitza example."
    )


def _first_bracket_too_deep(syntax: str) -> re.Match[str] | None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", syntax):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > DEEPEST_NESTING:
            return bracket
    return None
