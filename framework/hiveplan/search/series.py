"""Named numbers that a search notes as it goes."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass, field

from hiveplan.errors import PluginError

_MOST_POINTS, _MOST_SERIES = 512, 256

Points = tuple[tuple[int, float], ...]


@dataclass
class _Line:
    points: list[tuple[int, float]] = field(default_factory=list)
    latest: tuple[int, float] | None = None  # unless it is among the points
    calls: int = 0
    stride: int = 1
    automatic: bool = False


class Series:
    """A long series is thinned evenly, and always keeps its first point and its last."""

    def __init__(self) -> None:
        self._lines: dict[str, _Line] = {}

    def is_users(self, name: str) -> bool:
        return name in self._lines and not self._lines[name].automatic

    def add(self, name: str, evaluations: int, value: float, automatic: bool = False) -> None:
        """A plugin's own series takes the place of an automatic one of the same name."""
        if not isinstance(name, str) or not isinstance(value, numbers.Real):
            raise PluginError(f"record takes a name and one number, not {name!r} and {value!r}")
        if not math.isfinite(value):
            return
        if name not in self._lines and len(self._lines) == _MOST_SERIES:
            raise PluginError(f"a search can record at most {_MOST_SERIES} series")
        line = self._lines.get(name)
        if line is None or line.automatic != automatic:
            line = self._lines[name] = _Line(automatic=automatic)
        if len(line.points) == _MOST_POINTS:
            line.points, line.stride = line.points[::2], 2 * line.stride
        line.latest = evaluations, float(value)
        if line.calls % line.stride == 0:
            line.points.append(line.latest)
            line.latest = None
        line.calls += 1

    def points(self) -> dict[str, Points]:
        return {
            name: (*line.points, *([line.latest] if line.latest else []))
            for name, line in self._lines.items()
        }
