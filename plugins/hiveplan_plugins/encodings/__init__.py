"""Ways to write a candidate as genes."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.encodings.activity_list import ActivityList


@hookimpl
def hiveplan_encodings() -> Components:
    return {"activity_list": ActivityList}
