"""The benchmark formats. Each reader is offered a file in this order, until one knows it."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.formats.minizinc import read_minizinc
from hiveplan_plugins.formats.mplib import read_mplib
from hiveplan_plugins.formats.patterson import read_patterson
from hiveplan_plugins.formats.progen_max import read_progen_max
from hiveplan_plugins.formats.psplib import read_psplib


@hookimpl
def hiveplan_readers() -> Components:
    return {
        "progen_max": read_progen_max,
        "psplib": read_psplib,
        "patterson": read_patterson,
        "mplib": read_mplib,
        "minizinc": read_minizinc,
    }
