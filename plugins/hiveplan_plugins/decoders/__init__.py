"""Schedule generation schemes."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.decoders.parallel import Parallel
from hiveplan_plugins.decoders.serial import serial


@hookimpl
def hiveplan_decoders() -> Components:
    return {"serial": serial, "parallel": Parallel}
