"""How each kind of component is called. A plain function with the same arguments will do."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hiveplan.jit.arrays import Floats, Ints, Ints2D
from hiveplan.jit.state import State

if TYPE_CHECKING:
    from hiveplan.arrays.problem import Problem
    from hiveplan.files.source import Source
    from hiveplan.model.project import Project
    from hiveplan.model.schedule import Schedule
    from hiveplan.pipeline.result import Result
    from hiveplan.pipeline.stage_run import Outcome, StageRun
    from hiveplan.search.context import Search
    from hiveplan.search.population import Colony, Population
    from hiveplan.simulation.durations import Durations
    from hiveplan.simulation.rules import Rules

Components = Mapping[str, Callable[..., Any]]
Genes = NDArray[Any]
Candidates = tuple[Ints2D, Ints2D]
"""Activity lists and modes, one row for each candidate. Modes are indexed by activity."""


class Tally(State):
    """A decoder adds each start that it assigns to `placed`, which must stay within `limit`."""

    placed: int
    limit: int


@dataclass
class Request:
    """What a justification with a further argument `request` is told, and may answer."""

    backwards: bool = False
    """The schedules come from a backward pass, so their activities start as late as they can."""
    cutoff: float | None = None
    """The optimiser has no use for a candidate whose fine cost is higher."""
    tie_breaks: Floats | None = None
    """The answer: a small amount for each row, by which equal makespans are told apart."""
    penalties: Floats | None = None
    """What each row's fine cost gains for overspending a budget. Such a row is never the best."""


class Optimiser(Protocol):
    """Spends the search's budget. An `encoding` attribute names the encoding that it needs."""

    def __call__(self, search: Search, /) -> None: ...


class Encoding(Protocol):
    """Genes are one array whose first axis runs over the candidates.

    Genes that `encode` does not derive from the list or the modes are the encoding's own, and a
    neighbour inherits them. A method `inherit(problem, genes, parents, rng)`, which returns the
    children's genes, takes that over, and may mutate them too.
    """

    def encode(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator, /
    ) -> Genes: ...

    def express(self, problem: Problem, genes: Genes, /) -> Candidates: ...


class Operator(Protocol):
    """Makes one move in each row. The arrays are its own, so it may change them in place.

    `needs_modes` marks one that can change nothing unless an activity has a choice of modes.
    """

    def __call__(
        self, problem: Problem, orders: Ints2D, modes: Ints2D, rng: np.random.Generator, /
    ) -> Candidates: ...


class Crossover(Protocol):
    """Returns one child for each row of the two populations."""

    def __call__(
        self, search: Search, mothers: Population, fathers: Population, /
    ) -> Candidates: ...


class Decoder(Protocol):
    """Returns starts that respect the capacities. A row that breaks a lag counts as infeasible.

    With a further argument named `genes`, it is given those too. `unrestricted` marks a decoder
    that stands for every feasible schedule, so that improvers may place activities themselves.
    One that makes more or less than one pass for a row counts its work in an argument `tally`.
    One with an argument `backwards` can also take each list from its end, in reversed time.
    """

    def __call__(self, problem: Problem, orders: Ints2D, modes: Ints2D, /) -> ArrayLike: ...


class Justification(Protocol):
    """Returns the starts of schedules that are no longer, and charges the placements it made."""

    def __call__(
        self, search: Search, orders: Ints2D, modes: Ints2D, starts: Ints2D, /
    ) -> ArrayLike: ...


class Objective(Protocol):
    """Returns a value for each schedule, to be minimised unless `maximise` is set on it.

    It rejects a schedule by returning infinity for it. `is_makespan` marks the one objective for
    which bounds and dominance hold. A method `form(problem, times, loads)` returns the objective
    as a `hiveplan.CostForm`, which compiled improvers can work on.
    """

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D, /) -> ArrayLike: ...


class Constraint(Protocol):
    """Returns, for each schedule, 0 if it keeps the rule, or else how far off it is.

    Like an objective, it is given the candidates' genes if it has an argument named `genes`.
    """

    def __call__(self, problem: Problem, modes: Ints2D, starts: Ints2D, /) -> ArrayLike: ...


class ColonyPhase(Protocol):
    """Changes the colony in place."""

    def __call__(self, search: Search, colony: Colony, /) -> None: ...


class ModeRule(Protocol):
    """Returns a score for each activity and mode. The lowest wins."""

    def __call__(self, problem: Problem, /) -> ArrayLike: ...


class PriorityRule(Protocol):
    """Returns a score for each row of modes and each activity. The lowest goes first.

    With a further argument `decision`, it is dynamic: it is asked again before each start, and
    given a `hiveplan.sgs.Decision` with the time and the free capacity.
    """

    def __call__(self, problem: Problem, modes: Ints2D, /) -> ArrayLike: ...


class Repair(Protocol):
    """Returns mended modes for one candidate, and charges at most `effort` evaluations."""

    def __call__(self, search: Search, modes: Ints, effort: int, /) -> ArrayLike: ...


Step = Callable[["Population", int], float | None]
"""Works for a few milliseconds and at most the given evaluations, perhaps from the one candidate
that it is offered. It may return its weight: 1 is normal, and 0 means that it is done for good."""


class Improver(Protocol):
    """Returns the step to repeat in this search, or None if it has nothing to offer there.

    To have the result say why it stood aside, it returns the reason as text.
    """

    def __call__(self, search: Search, /) -> Step | str | None: ...


class Preprocessor(Protocol):
    """Returns a problem with the same shortest makespan, or raises `Infeasible`."""

    def __call__(self, problem: Problem, /) -> Problem: ...


class Bound(Protocol):
    """Returns a makespan that no schedule beats, or raises `Infeasible`."""

    def __call__(self, problem: Problem, /) -> int: ...


class Estimator(Protocol):
    """Returns the shortest and the longest duration for a most probable one."""

    def __call__(self, duration: int, /) -> tuple[int, int]: ...


class Distribution(Protocol):
    """Returns the duration that each share of the outcomes stays under. `shortest < longest`."""

    def __call__(
        self, shares: Floats, shortest: int, probable: int, longest: int, /
    ) -> ArrayLike: ...


class Policy(Protocol):
    """Returns the rules by which a feasible schedule is carried out under these durations.

    `problem` may have longer activities than `durations.problem`, to leave room for delays.
    """

    def __call__(self, problem: Problem, schedule: Schedule, durations: Durations, /) -> Rules: ...


class Stage(Protocol):
    """Returns a schedule, or None if it found none. With `needs_schedule` it is never first."""

    def __call__(self, run: StageRun, /) -> Outcome | None: ...


class Reader(Protocol):
    """Returns None if the content is not in its format, and raises `InputError` if it is broken."""

    def __call__(self, source: Source, /) -> Project | None: ...


class Writer(Protocol):
    """Returns a file's content, or the pair of that and warnings about what the format lacks.

    `stage` is a stage's name, or None for the last. With `needs_schedule = False` it is also
    called for a result that has none.
    """

    def __call__(
        self, result: Result, stage: str | None, /
    ) -> str | bytes | tuple[str | bytes, Sequence[str]]: ...


class Sampler(Protocol):
    """A stage's source of new candidates: by its rules if `guided`, else by chance."""

    def __call__(self, search: Search, count: int, guided: bool, /) -> Candidates: ...


class SearchSetup(Protocol):
    """The components of one search, as a stage holds them.

    An optimiser with a `refusal(setup)` method is asked before the run starts, and returns the
    reason why it cannot work with them, or None.
    """

    optimiser: Optimiser
    encoding: Encoding
    operators: Sequence[Operator]
    decoder: Decoder
    objective: Objective
    improvers: Sequence[Improver]
    improver_share: float
