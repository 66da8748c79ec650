"""File formats."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.readers.patterson import read_patterson
from hiveplan_plugins.readers.progen_max import read_progen_max
from hiveplan_plugins.readers.psplib import read_psplib


@hookimpl
def hiveplan_readers() -> Components:
    return {"progen_max": read_progen_max, "psplib": read_psplib, "patterson": read_patterson}
