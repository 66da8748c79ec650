"""Ways to write a candidate as genes."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.encodings.activity_list import ActivityList
from hiveplan_plugins.encodings.random_key import RandomKey


@hookimpl
def hiveplan_encodings() -> Components:
    return {"activity_list": ActivityList, "random_key": RandomKey}
