"""A missed tolerance names its cause, and the key that it names does help."""

import pytest

from fem import Material, ToleranceError, homogenize
from microstructures import Cell, Circle, Particles, Rectangle


def test_the_end_of_a_resistive_contact_is_named_and_an_interface_conductance_removes_it():
    rows = [[0.34, 0.5], [0.66, 0.5]]  # They cross at x = 0.5 and y = 0.5 ± 0.12.
    discs = Cell(1.0, [Particles(Circle(), rows, 0.2)], overlaps="allow")
    cause = r"at \(0.5, 0.(38|62)\), where a resistive contact ends .* finite interface_conductance"
    with pytest.raises(ToleranceError, match=cause):
        homogenize(discs, 1.0, Material(1e4, contact_conductance=100.0))
    assert homogenize(discs, 1.0, Material(1e4, 1e5, contact_conductance=100.0)).gap <= 1e-4


def test_the_corner_of_a_checkerboard_is_named_and_its_bounds_still_hold():
    squares = Particles(Rectangle(), [[0.25, 0.25], [0.75, 0.75]], 0.25)
    board = Cell(1.0, [squares], overlaps="allow")
    with pytest.raises(ToleranceError, match=r"meet at a point.*interface_conductance") as error:
        homogenize(board, 1.0, Material(900.0))
    assert error.value.solution.lower[0, 0] < 30 < error.value.solution.upper[0, 0]  # Dykhne
    assert homogenize(board, 1.0, Material(900.0, 1e4)).gap <= 1e-4
