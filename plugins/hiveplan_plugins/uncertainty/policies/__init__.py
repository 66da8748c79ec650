"""Policies, which say when each activity starts from what has happened so far."""

from hiveplan import hookimpl
from hiveplan.protocols import Components
from hiveplan_plugins.uncertainty.policies.partial_order import PartialOrder
from hiveplan_plugins.uncertainty.policies.simple import asap, planned, priority_list


@hookimpl
def hiveplan_policies() -> Components:
    return {
        "planned": planned,
        "asap": asap,
        "partial_order": PartialOrder,
        "priority_list": priority_list,
    }
