"""A report's content, apart from any markup. All text in it is plain, and renderers escape it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["", "good", "bad", "unsure"]

FOLD_FROM_ROWS = 13
MOST_ROWS = 3000


@dataclass(frozen=True)
class Value:
    """An entry of a table. `order` is what its column sorts by, if it is a number."""

    text: str
    order: float | None = None
    tone: Tone = ""


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Value]


@dataclass(frozen=True)
class Verbatim:
    text: str
    fold_under: str = ""


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    all_rows: Sequence[Sequence[Value | str]]
    always_open: bool = False

    @property
    def rows(self) -> list[list[Value]]:
        shown = self.all_rows[:MOST_ROWS]
        return [[Value(v) if isinstance(v, str) else v for v in row] for row in shown]

    @property
    def folded(self) -> bool:
        return not self.always_open and len(self.all_rows) >= FOLD_FROM_ROWS

    @property
    def title(self) -> str:
        count = len(self.all_rows)
        if count > MOST_ROWS:
            return f"{self.caption} (the first {MOST_ROWS:,} of {count:,} rows; see summary.json)"
        return f"{self.caption} ({count:,} rows)" if self.folded else self.caption

    @property
    def numeric(self) -> list[bool]:
        columns = zip(*self.rows, strict=True)
        return [any(value.order is not None for value in column) for column in columns]


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    figure: "Figure"


@dataclass(frozen=True)
class Picture:
    """A Plot that has been saved."""

    path: str
    caption: str
    png: bytes


Block = Heading | Paragraph | Bullets | Verbatim | Table | Plot | Picture
