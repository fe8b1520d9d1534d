"""What chapters are made of. The template has a macro for each, and escapes all their text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

Tone = Literal["", "good", "caution", "poor"]
Tick = tuple[float, str]  # percent of the way along an axis, and the label there


@dataclass(frozen=True)
class Text:
    """A paragraph. With a `tone` it is a finding, which stands out and opens with `lead`."""

    kind: ClassVar = "text"
    text: str
    tone: Tone = ""
    lead: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of text; the first cell of each names it. A `folded` table opens on a click."""

    kind: ClassVar = "table"
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: bool = True
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    """A Matplotlib figure as a data URI, `width` pixels wide."""

    kind: ClassVar = "picture"
    source: str
    width: int
    caption: str


@dataclass(frozen=True)
class Axis:
    """An axis of a panel. `ends` are its values at the left and right, or top and bottom."""

    label: str
    ends: tuple[float, float]
    ticks: Sequence[Tick]


@dataclass(frozen=True)
class Key:
    """A colour bar with `ticks`, or without them a colour for each of `names`."""

    colours: Sequence[str]
    ticks: Sequence[Tick] = ()
    names: Sequence[str] = ()


@dataclass(frozen=True)
class Mark:
    """A horizon or well on a panel: an SVG path, and a name at (`x`, `y`) in percent."""

    style: Literal["horizon", "well", "spot"]
    name: str
    path: str
    x: float
    y: float


@dataclass(frozen=True)
class Curve:
    """An SVG path: a line `width` pixels wide, or a filled shape if that is zero."""

    path: str
    colour: str
    width: float = 1.3
    opacity: float = 1.0


@dataclass(frozen=True)
class Panel:
    """Axes that hold, from the back: an `image`, `curves`, `marks`, and an image of `logs`."""

    title: str
    x: Axis
    y: Axis
    key: Key | None = None
    image: str = ""
    curves: Sequence[Curve] = ()
    marks: Sequence[Mark] = ()
    logs: str = ""
    aspect: float = 0.9


@dataclass(frozen=True)
class Panels:
    """Panels side by side, with a key and a caption for all; a click enlarges one."""

    kind: ClassVar = "panels"
    panels: Sequence[Panel]
    caption: str = ""
    key: Key | None = None


@dataclass(frozen=True)
class Stepper:
    """Named frames, shown one at a time. The steppers of one `group` move together."""

    kind: ClassVar = "stepper"
    group: str
    frames: Sequence[tuple[str, Sequence["Block"]]]


Block = Text | Table | Picture | Panels | Stepper


def number(value: float | None, form: str = ".2f") -> str:
    """Return a number for a table, or a dash if there is none."""
    return "\N{EN DASH}" if value is None or value != value else format(value, form)


def listed(words: Sequence[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(count: int, noun: str) -> str:
    """Return "no wells", "1 well" or "2 wells"."""
    return f"{format(count, ',') if count else 'no'} {noun}{'' if count == 1 else 's'}"
