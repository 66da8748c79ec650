"""Schedule generation: resource profiles, the schemes, justification and resource flows."""

from hiveplan.sgs.chaining import chained_flow
from hiveplan.sgs.directions import (
    CONTRADICTORY,
    Direction,
    drag,
    is_reversible,
    new_directions,
    place_in_direction,
    reverse,
)
from hiveplan.sgs.dispatching import Decision
from hiveplan.sgs.flows import earliest_starts, place_from
from hiveplan.sgs.lists import sort_lists
from hiveplan.sgs.parallel import decode_in_parallel
from hiveplan.sgs.passes import decode_serially, make_pass
from hiveplan.sgs.placing import first_fit, occupy, vacate
from hiveplan.sgs.profile import (
    Profile,
    book,
    clear,
    earliest_fit,
    mirror_supply,
    new_profile,
    release,
    segment_at,
)
from hiveplan.sgs.serial import Scheme, place_serially

__all__ = [
    "CONTRADICTORY",
    "Decision",
    "Direction",
    "Profile",
    "Scheme",
    "book",
    "chained_flow",
    "clear",
    "decode_in_parallel",
    "decode_serially",
    "drag",
    "earliest_fit",
    "earliest_starts",
    "first_fit",
    "is_reversible",
    "make_pass",
    "mirror_supply",
    "new_directions",
    "new_profile",
    "occupy",
    "place_from",
    "place_in_direction",
    "place_serially",
    "release",
    "reverse",
    "segment_at",
    "sort_lists",
    "vacate",
]
