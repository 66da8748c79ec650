"""What a component can declare about itself: one record for each kind that declares anything.

Each field is a plain attribute or a method of the component, such as `maximise = True` in a class.
A record also serves as a decorator, as in `@ObjectiveTraits(maximise=True)` above a function.
`ObjectiveTraits.of(component)` reads them. A name that nearly spells a field gets a message.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

__all__ = [
    "BoundTraits",
    "ConstraintTraits",
    "DecoderTraits",
    "EncodingTraits",
    "EstimatorTraits",
    "Features",
    "ImproverTraits",
    "ObjectiveTraits",
    "OperatorTraits",
    "OptimiserTraits",
    "PreprocessorTraits",
    "RepairTraits",
    "SoundnessTraits",
    "StageTraits",
    "Traits",
    "WriterTraits",
]

Component = TypeVar("Component")
Method = Callable[..., Any] | None


@dataclass(frozen=True)
class Features:
    """The ways in which a search can differ from a plain one for the shortest makespan."""

    any_objective: bool = False
    constraints: bool = False
    capacity_changes: bool = False
    any_decoder: bool = False
    calendars: bool = False


@dataclass(frozen=True, kw_only=True)
class Traits:
    """What any component can declare."""

    counts_schedules: bool | None = None
    """Whether a budget of schedules sees all that it places. If unsaid, that is taken to be so,
    except for an improver, and for a stage that makes a first schedule without an optimiser."""

    @classmethod
    def of(cls, component: object) -> Self:
        return cls(**{e.name: getattr(component, e.name, e.default) for e in fields(cls)})  # type: ignore[arg-type]

    def __call__(self, component: Component) -> Component:
        for each in fields(self):
            if (value := getattr(self, each.name)) != each.default:
                setattr(component, each.name, value)
        return component


@dataclass(frozen=True, kw_only=True)
class OptimiserTraits(Traits):
    encoding: Any = None
    """The encoding that it needs, or that one's name."""
    refusal: Callable[[Any], str | None] | None = None
    """`refusal(setup)` is asked before the run why it cannot work with a stage's components."""


@dataclass(frozen=True, kw_only=True)
class EncodingTraits(Traits):
    inherit: Method = None
    """`inherit(problem, genes, parents, rng)` gives children their own genes, perhaps mutated."""


@dataclass(frozen=True, kw_only=True)
class OperatorTraits(Traits):
    needs_modes: bool = False
    """It can change nothing unless an activity has a choice of modes."""
    for_search: Method = None
    """`for_search(search)` gives the operator to call in that search. It may keep what it learns,
    judge candidates and charge its work, which the result lists under its name."""
    weight: Callable[[], float] | None = None
    """`weight()` is asked before each draw. Without it, an operator weighs 1."""


@dataclass(frozen=True, kw_only=True)
class RepairTraits(Traits):
    in_batches: Method = None
    """`in_batches(search, modes, effort)` mends many rows at once, with that effort for each."""


@dataclass(frozen=True, kw_only=True)
class DecoderTraits(Traits):
    unrestricted: bool = False
    """It stands for every feasible schedule, so improvers may place activities themselves."""
    delayable: bool = False
    """Its starts keep no rule of its own, so an activity may be put off until its team is free."""


@dataclass(frozen=True, kw_only=True)
class ObjectiveTraits(Traits):
    maximise: bool = False
    """Higher values are better."""
    is_makespan: bool = False
    """It is the makespan, for which bounds and dominance hold."""
    regular: bool = False
    """An earlier finish never makes it worse, so no activity needs to wait for its sake."""
    form: Method = None
    """`form(problem, times, loads)` gives it as a `hiveplan.CostForm`, for compiled searches."""
    in_same_order: Method = None
    """`in_same_order(problem, schedule)` gives a function that quickly values other starts with
    that schedule's modes and resource flow."""
    of_runs: Method = None
    """`of_runs(problem, runs, end)` values simulated runs. A stage with a policy calls this."""
    scenarios: int = 128
    """How many runs `of_runs` is given."""
    reports_robustness: bool = False
    """It measures the `robustness` that a result reports for every stage."""
    reported: Any = None
    """Another objective, which measures that robustness where a stage seeks this one."""


@dataclass(frozen=True, kw_only=True)
class ConstraintTraits(Traits):
    links: Method = None
    """`links(problem, schedule)` gives rows of two activities and a gap in periods. The rule holds,
    whatever the durations, if the second always starts that long after the first has finished.
    Later stages and every execution keep them, so that the stated chance covers the rule."""


@dataclass(frozen=True, kw_only=True)
class SoundnessTraits(Traits):
    """Those of a justification, and the base of all kinds that can stand aside."""

    sound_for: Features = Features()
    """What it can serve beyond a plain search for the makespan. `hiveplan.sound_for` sets it."""


@dataclass(frozen=True, kw_only=True)
class PreprocessorTraits(SoundnessTraits):
    sound_for: Features = Features(any_decoder=True)


@dataclass(frozen=True, kw_only=True)
class BoundTraits(SoundnessTraits):
    # Constraints can only raise the shortest makespan.
    sound_for: Features = Features(any_objective=True, constraints=True, any_decoder=True)


@dataclass(frozen=True, kw_only=True)
class ImproverTraits(SoundnessTraits):
    # The search judges all that an improver hands in.
    sound_for: Features = Features(True, True, True, True)
    finds_first_schedule: bool = False
    """Under any objective and constraints, it works until the search has a schedule."""


@dataclass(frozen=True, kw_only=True)
class EstimatorTraits(Traits):
    ratios: Method = None
    """`ratios(shares, days)` gives the actual duration over the planned one that each share stays
    under, for work planned at so many days. Draws then follow that, even beyond its range."""
    shared: float = 0.0
    """With `ratios`, the part of their luck that a project's activities have in common."""
    fitted: Method = None
    """`fitted(projects)` gives `calibrate` its parameters by name. A project is a pair of arrays:
    the planned durations and the actual ones, in days."""


@dataclass(frozen=True, kw_only=True)
class StageTraits(Traits):
    needs_schedule: bool = False
    """It works on an earlier stage's schedule, and so is never first."""
    implied_values: Callable[[Collection[str]], Mapping[str, Any]] | None = None
    """A static method. It gives parameters other defaults, by the names that a recipe sets."""


@dataclass(frozen=True, kw_only=True)
class WriterTraits(Traits):
    needs_schedule: bool = True
    """If false, it is also called for a result that has no schedule."""


TRAITS_BY_KIND: dict[str, type[Traits]] = {
    "optimiser": OptimiserTraits,
    "encoding": EncodingTraits,
    "operator": OperatorTraits,
    "repair": RepairTraits,
    "decoder": DecoderTraits,
    "objective": ObjectiveTraits,
    "constraint": ConstraintTraits,
    "justification": SoundnessTraits,
    "preprocessor": PreprocessorTraits,
    "bound": BoundTraits,
    "improver": ImproverTraits,
    "estimator": EstimatorTraits,
    "stage": StageTraits,
    "writer": WriterTraits,
}
