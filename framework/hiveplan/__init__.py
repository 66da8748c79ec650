"""Plugin-based metaheuristics for project scheduling with modes, resources and time lags.

The public API is what this module, `hiveplan.protocols`, `hiveplan.kernels`, `hiveplan.sgs`,
`hiveplan.modes`, `hiveplan.parts`,
`hiveplan.limits`, `hiveplan.reading`, `hiveplan.writing`, `hiveplan.simulation`, `hiveplan.study`
and `hiveplan.testing` export.
"""

import importlib.util
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from hiveplan.api import *  # noqa: F403
else:
    # The names load on first use, so the command can take charge of Ctrl-C before any slow import.
    def __getattr__(name: str) -> Any:
        if name.isidentifier() and importlib.util.find_spec(f"hiveplan.{name}"):
            return importlib.import_module(f"hiveplan.{name}")
        globals()[name] = getattr(importlib.import_module("hiveplan.api"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__getattr__("__all__")})
