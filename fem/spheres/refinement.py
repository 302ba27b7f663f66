"""Solving again with higher degrees, until the bounds are close enough."""

import logging

import numpy as np

from fem.solver.machine import available_memory
from fem.spheres.degrees import HIGHEST_DEGREE, LOWEST_DEGREE, Forecast, without_idle_degrees
from fem.spheres.energies import Energies, Weights, evaluate
from fem.spheres.harmonics import LOADS, Layout, Series
from fem.spheres.interaction import Interaction, State
from fem.spheres.linear import RESTART, correction
from fem.spheres.near import MOST_TASKS
from fem.spheres.response import Response
from microstructures.arrays import Integers

_log = logging.getLogger(__name__)

_MOST_ROUNDS = 20
_TRUSTED = 24  # the degree from which a forecast may end the refinement
_PATIENCE = 3  # rounds without a gain
_LEAST_GOAL = 0.2  # of the tolerance
# Shares of the goal.
_DEGREES = 0.55
_LINEAR_SOLVER = 0.1
_LINKS = 0.15
_BEYOND = 0.1

_SLACK = 1.1  # for memory that is freed but not given back
_CLOSE = 0.1  # the relative width of the bounds up to which an earlier state is a good start
_TOO_CLOSE = (
    f"some spheres are so close, or so different in size, that they need harmonics above degree "
    f"{HIGHEST_DEGREE}. A larger gap between the spheres would help"
)


class OutOfReachError(Exception):
    """The bounds cannot be brought close enough. `best` has the closest, if there are any."""

    def __init__(self, reason: str, best: Energies | None) -> None:
        super().__init__(reason)
        self.best = best


def first_degrees(interaction: Interaction, tolerance: float) -> Integers:
    """Enough for most boxes with resistive interfaces."""
    degree = max(LOWEST_DEGREE, round(-1.6 * np.log10(tolerance)))
    return np.full(len(interaction.radii), degree)


def memory_needed(interaction: Interaction, degrees: Integers) -> float:
    """An estimate of the bytes that a round with these degrees adds."""
    felt = 1.5 * degrees + 10  # the degrees of the incident fields
    sources, incident = (16 * LOADS * ((each + 2) ** 2 / 2).sum() for each in (degrees, felt))
    series = max((RESTART + 12) * sources, (MOST_TASKS + 4) * incident)
    shared_matrices = 18 * felt.max() ** 3
    return float(_SLACK * (interaction.memory_needed + series + shared_matrices) + 5e7)


def converge(
    interaction: Interaction, response: Response, tolerance: float, start: State | None
) -> Energies:
    """Bounds within the tolerance. `start` is from other materials, and is used if it helps."""
    best = None
    try:
        energies, degrees = _beginning(interaction, response, tolerance, start)
        if energies.state is start and energies.bounds.gap <= tolerance:
            return energies
        strictness, widths = 1.0, []
        for number in range(1, _MOST_ROUNDS + 1):
            _check_memory(interaction, degrees)
            goal = _goal(energies, tolerance)
            energies = _round(interaction, response, energies, degrees, goal, strictness, number)
            if energies.bounds.gap <= tolerance:
                return energies
            best = min(best or energies, energies, key=lambda each: each.bounds.gap)
            widths.append(energies.total_width)

            goal, forecast = _goal(energies, tolerance), Forecast(energies)
            if reason := _why_hopeless(energies, forecast, goal, widths):
                raise OutOfReachError(reason, best)
            degrees = forecast.degrees_for(_DEGREES * goal)

            # What is cut off costs less once the residual is small, so only the rest is an excess.
            allowed = goal * np.sqrt(max(1, energies.widths.sum() / goal))
            strictness *= np.clip(energies.lost_in_links / (_LINKS * allowed), 1, 10)
            if (excess := energies.lost_beyond / (_BEYOND * allowed)) > 1:
                interaction.reach_further(min(2 * excess, 30))
    except MemoryError as error:
        raise OutOfReachError(str(error) or "the memory ran out", best) from error
    raise OutOfReachError(f"{_MOST_ROUNDS} rounds of refinement were not enough", best)


def _beginning(
    interaction: Interaction, response: Response, tolerance: float, start: State | None
) -> tuple[Energies, Integers]:
    """The sources to improve, and the degrees of the first round."""
    if start and (energies := evaluate(interaction, response, start)).bounds.gap < _CLOSE:
        goal = _DEGREES * _goal(energies, tolerance)
        return energies, without_idle_degrees(energies, Forecast(energies).degrees_for(goal), goal)
    degrees = first_degrees(interaction, tolerance)
    _check_memory(interaction, degrees)
    return evaluate(interaction, response, interaction.at_rest()), degrees


def _why_hopeless(energies: Energies, forecast: Forecast, goal: float, widths: list[float]) -> str:
    """Each round costs more than the last, so a refinement that cannot succeed must end early."""
    if energies.rounding > max(goal / _LEAST_GOAL, energies.widths.sum()):
        return "rounding errors are too large in this box"
    is_too_slow = forecast.degrees.max() > _TRUSTED and forecast.width(HIGHEST_DEGREE) > goal
    has_stalled = min(widths[-_PATIENCE:]) > 0.9 * min(widths[:-_PATIENCE], default=np.inf)
    is_at_limit = energies.state.incident.layout.highest >= HIGHEST_DEGREE
    if is_too_slow or (has_stalled and is_at_limit):
        return _TOO_CLOSE
    return "higher degrees no longer bring the bounds closer" if has_stalled else ""


def _goal(energies: Energies, tolerance: float) -> float:
    """The width, summed over the loads, at which the worst direction meets the tolerance.

    No round can lower the part from rounding, so that is taken off first.
    """
    of_mean = LOADS * max(energies.mean, 0.1)
    gap = energies.bounds.gap
    whole = tolerance * (min(of_mean, energies.total_width / gap) if 0 < gap < 0.5 else of_mean)
    return max(whole - energies.rounding, _LEAST_GOAL * whole)


def _round(
    interaction: Interaction,
    response: Response,
    last: Energies,
    degrees: Integers,
    goal: float,
    strictness: float,
    number: int,
) -> Energies:
    """Improve the sources up to these degrees, and find their bounds."""

    def progress(stage: str) -> None:
        interaction.progress(f"Round {number}, degree up to {degrees.max()}: {stage}")

    layout, columns = Layout(degrees), interaction.columns_for(degrees)
    weights = Weights.of(response, interaction.gaps, columns)
    sources = last.state.sources.to(layout) + correction(
        interaction,
        last.residual.to(layout),
        weights.polarizability,
        weights.width,
        _LINEAR_SOLVER * goal,
        progress,
    )
    progress("the bounds")
    state = _state(interaction, sources, weights, goal, strictness)
    energies = evaluate(interaction, response, state)
    _log.debug(
        "%d spheres of degree %d to %d: relative width of the bounds %.2g",
        len(degrees),
        degrees.min(),
        degrees.max(),
        energies.bounds.gap,
    )
    return energies


def _state(
    interaction: Interaction, sources: Series, weights: Weights, goal: float, strictness: float
) -> State:
    """Follow the links so far that what is lost takes its share of the goal.

    A lost field δ costs (|s| + 2 γ |ρ|) δ. The residual ρ is not known yet, so each sphere is taken
    to have the one that fills its part of the goal, spread over a few degrees.
    """
    areas = interaction.radii**2
    parts = goal * areas / areas.sum()
    columns = weights.polarizability.shape[1]
    from_residual = np.sqrt(weights.gain * np.abs(weights.polarizability) * parts[:, None] / 2)
    costs = np.sqrt(sources.squares(columns)) + from_residual
    return interaction.state(sources, costs, _LINKS * parts / (2 * LOADS * 4 * strictness))


def _check_memory(interaction: Interaction, degrees: Integers) -> None:
    needed = memory_needed(interaction, degrees)
    if needed > 2e8 and needed > (available := available_memory()):
        raise MemoryError(
            f"{len(degrees):,} spheres with harmonics up to degree {degrees.max()} need about "
            f"{needed / 1e9:.1f} GB of memory, with {available / 1e9:.1f} free"
        )
