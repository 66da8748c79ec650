"""Many runs under one procedure: their instances, execution, store, statistics and report."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hiveplan.study.comparison import Comparison, compare

__all__ = ["Comparison", "compare"]


def __getattr__(name: str) -> Any:
    # Workers and the generator live in this package too, and need neither scipy nor matplotlib.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from hiveplan.study import comparison

    return getattr(comparison, name)
