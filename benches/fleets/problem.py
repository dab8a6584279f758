"""The data of a routing problem. Places are numbered with the depots first."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Van(NamedTuple):
    room: int = 0
    depot: int = 0
    hire: int = 0  # paid if it is used
    rate: int = 1  # for each unit of distance


@dataclass
class Problem:
    """A rule whose field is empty or zero does not apply."""

    distance: list  # also the travel time
    stops: range
    vans: list
    loads: list = field(default_factory=list)  # by place; negative at the delivery of a pair
    pairs: list = field(default_factory=list)  # (pickup, delivery)
    service: int = 0
    opens: list = field(default_factory=list)  # by place
    closes: list = field(default_factory=list)
    late_cost: int = 0  # for each unit of time after closing, which is otherwise forbidden
    shift: int = 0  # the time by which every van is back
    prizes: dict = field(default_factory=dict)  # by stop, the cost of leaving it out
    qualified: dict = field(default_factory=dict)  # by stop, the vans that may serve it
    only_longest: bool = False  # the cost is the length of the longest route
    spread_cost: int = 0  # for each unit between the longest route and the shortest
    watched: list = field(default_factory=list)  # stops whose positions add up to at most...
    position_allowance: int = 0
