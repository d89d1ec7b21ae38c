"""The exceptions that cross module and plugin boundaries."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The user's input is wrong. The message names the cause; commands exit with status 2."""


class OptionError(InputError):
    """One option is wrong. `name` lets the caller say where it was written."""

    def __init__(self, name: str, problem: str) -> None:
        super().__init__(name, problem)
        self.name, self.problem = name, problem

    def __str__(self) -> str:
        return f"{self.name}: {self.problem}"


class Declined(Exception):
    """A plugin does not apply to this graph or ensemble. The message is the reason."""


class InvalidAnswer(ValueError):
    """An answer is not a matching of the graph, or its certificate proves nothing."""


class RunError(RuntimeError):
    """The run cannot go on, through no fault of a solver: a full disk, a lost scheduler."""


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """Say that `name` is not a known `what`, with the nearest valid name."""
    choices = sorted(known)
    if not choices:
        return f"unknown {what} {name!r}: there are none to choose from"
    nearest = get_close_matches(name.lower(), choices, n=1, cutoff=0.4)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else "."
    return f"unknown {what} {name!r}{hint} Valid: {', '.join(choices)}"
