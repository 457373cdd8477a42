"""The other ways in which a file's values could be read: the other time convention, or sense of incidence."""

from collections.abc import Iterator
from dataclasses import replace

from musicgui.fit.problem import Problem
from musicgui.physics.apertures import PlaneWaves


def read_otherwise(problem: Problem, time: bool, incidence: bool) -> Problem:
    """The problem with the other time convention, the other sense of incidence, or both."""
    data = problem.data
    if incidence:
        assert isinstance(data.incidence, PlaneWaves)
        data = data.changed(incidence=replace(data.incidence, directions=-data.incidence.directions))
    return replace(problem, data=data.changed(values=data.values.conj()) if time else data)


def other_readings(problem: Problem) -> Iterator[tuple[bool, bool]]:
    """The arguments of `read_otherwise` that do more than mirror the image."""
    if not all(isinstance(side, PlaneWaves) for side in problem.data.sides):
        yield True, False
    if isinstance(problem.data.incidence, PlaneWaves):
        yield False, True
        yield True, True


def caution_about(problem: Problem, time: bool) -> float:
    """How many times the usual evidence another reading needs. It is far more against a format's own convention."""
    return 16.0 if time and problem.data.convention_is_fixed else 1.0
