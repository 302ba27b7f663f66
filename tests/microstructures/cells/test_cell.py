"""Cells refuse overlaps by name, and measure their gaps and areas exactly."""

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from microstructures import (
    Capsule,
    Cell,
    Circle,
    Ellipse,
    InputError,
    Outline,
    OverlapError,
    Particles,
    Rectangle,
    ShapeError,
    Star,
)

CUP = Outline([[-3, -3], [3, -3], [3, 3], [2, 3], [2, -2], [-2, -2], [-2, 3], [-3, 3]])


def circles(*rows, **options):
    return Particles.ellipses([[x, y, r, r, 0] for x, y, r in rows], **options)


@pytest.mark.parametrize(
    ("particles", "message"),
    [
        (circles((0.1, 0.1, 0.05), (0.4, 0.5, 0.1), (0.55, 0.5, 0.1)), "2.* overlaps .*3"),
        (circles((0.05, 0.5, 0.1), (0.9, 0.5, 0.1)), "1.* overlaps .*2.* across the border"),
        (circles((0.05, 0.05, 0.1), (0.95, 0.95, 0.1)), "across the border"),
        (circles((0.5, 0.5, 0.3), (0.6, 0.5, 0.01)), "1.* overlaps .*2"),
        (circles((0.0, 0.0, 0.3), (0.9, 0.9, 0.01)), "across the border"),
        (circles((0.5, 0.5, 0.1), (0.5, 0.5, 0.1)), "overlaps"),
        (circles((0.3, 0.5, 0.1), (0.5, 0.5, 0.1)), "touches"),
        (circles((0.3, 0.5, 0.1), (0.5 + 5e-10, 0.5, 0.1)), "touches"),
        (circles((0.3, 0.5, 0.1), (0.55, 0.5, 0.1), coating=0.03), "overlaps"),
        (circles((0.5, 0.5, 0.5)), "touches its own periodic copy"),
        (Particles.ellipses([[0.5, 0.5, 0.6, 0.1, 0]]), "its own periodic copy"),
        (Particles(Ellipse(100), [[0.4, 0.5], [0.6, 0.3]], 0.03, angles=[0, 90]), "overlaps"),
        (Particles(Rectangle(), [[0.3, 0.3], [0.5, 0.4]], 0.1), "touches"),
        (Particles(Rectangle(), [[0.3, 0.3], [0.5, 0.5]], 0.1), "touches"),
    ],
)
def test_overlaps_are_refused_by_name(particles, message):
    with pytest.raises(OverlapError, match=message):
        Cell(1.0, [particles])


def test_an_overlap_between_families_names_both():
    with pytest.raises(OverlapError, match=r"fibres.*pores"):
        Cell(
            1.0, [circles((0.5, 0.5, 0.2), name="fibres"), circles((0.5, 0.6, 0.01), name="pores")]
        )


@pytest.mark.parametrize(
    ("size", "families", "gap"),
    [
        (1, [circles((0.3, 0.5, 0.1), (0.5 + 3e-9, 0.5, 0.1))], 3e-9),
        (1, [circles((0.05, 0.05, 0.05), (0.96, 0.93, 0.05))], 0.05),
        (1, [circles((0.3, 0.5, 0.1), (0.6, 0.5, 0.1), coating=0.02)], 0.06),
        ([3, 1], [Particles.ellipses([[0, 0, 1.2, 0.4, 0]])], 0.2),
        (1e-8, [circles((0, 0, 2e-9))], 6e-9),
        (9, [Particles(Rectangle(), [[2, 2], [5, 2]], angles=[0, 45])], 2 - np.sqrt(2)),
        (9, [Particles(Rectangle(), [[2, 2], [4.001, 2.5]])], 0.001),
        (9, [Particles(CUP, [4, 4]), circles((4, 4, 1.5))], 0.5),
        # Longer than the cell: its copies meet end to end along the diagonal.
        (1, [Particles(Capsule(12), [0, 0], scales=0.05, angles=45)], np.sqrt(2) - 1.2),
    ],
)
def test_the_smallest_gap_is_exact(size, families, gap):
    assert Cell(size, families).smallest_gap == pytest.approx(gap, rel=1e-4 if gap < 5e-9 else 1e-6)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    shape=st.sampled_from([Ellipse(5), Star(3, 0.6), Rectangle(2), CUP]),
    scale=st.floats(0.1, 1),
    offset=st.tuples(st.floats(-4, 4), st.floats(-4, 4)),
    angles=st.tuples(st.floats(0, 360), st.floats(0, 360)),
)
def test_overlaps_and_gaps_agree_with_shapely(shape, scale, offset, angles):
    x, y = shape.boundary(np.unique(np.r_[np.linspace(0, 1, 1000), shape.joints()]))
    first = (x + 1j * y) * np.exp(1j * np.radians(angles[0]))
    second = scale * (x + 1j * y) * np.exp(1j * np.radians(angles[1])) + complex(*offset)
    first, second = (shapely.Polygon(np.c_[z.real, z.imag]) for z in (first, second))
    particles = Particles(shape, [(0, 0), offset], [1, scale], angles)

    if first.intersects(second):
        assume(first.intersection(second).area > 1e-3)
        with pytest.raises(OverlapError):
            Cell(40, [particles])
    else:
        assume((gap := first.distance(second)) > 1e-3)
        assert Cell(40, [particles]).smallest_gap == pytest.approx(gap, abs=2e-4)


def test_centres_are_wrapped_into_the_cell():
    cell = Cell([2, 1], [circles((-0.5, 3.25, 0.1), (-1e-20, 0.75, 0.1))])
    assert cell.families[0].centres == pytest.approx(np.array([[1.5, 0.25], [0, 0.75]]))


def test_a_coated_capsule_is_a_larger_capsule():
    cell = Cell(10, [Particles(Capsule(3), [5, 5], coating=0.5)])
    assert cell.volume_fraction == pytest.approx((4 * 3 + np.pi * 1.5**2) / 100, rel=1e-10)
    assert cell.smallest_gap == pytest.approx(3, rel=1e-6)


@pytest.mark.parametrize("shape", [Ellipse(4), Star(5, 0.3)], ids=repr)
def test_a_coating_has_the_area_of_a_buffer(shape):
    core = shapely.Polygon(np.column_stack(shape.boundary(np.linspace(0, 1, 4000))))
    particles = Particles(shape, [0, 0], coating=0.05)
    assert particles.areas == pytest.approx(core.buffer(0.05).area, rel=1e-5)


def test_a_coating_must_be_thinner_than_the_tightest_hollow():
    hollow = 0.7**2 / (0.3 * 25 - 0.7)  # r² / (r″ − r), between two lobes
    assert len(Particles(Star(5, 0.3), [0, 0], coating=0.98 * hollow)) == 1
    with pytest.raises(ShapeError, match="thinner coating"):
        Particles(Star(5, 0.3), [0, 0], coating=1.02 * hollow)


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (lambda: Particles(Rectangle(), [0, 0], coating=0.1), r"corner at \(1, 1\)"),
        (lambda: Particles(Circle(), [0, 0], coating=-1), "thickness"),
        (lambda: Particles(Star(), [0, 0], scales=[[1, 2]]), "Only circles"),
        (lambda: Particles(Circle(), [[0, 0], [5, 5]], angles=[1, 2, 3]), "one centre"),
        (lambda: Particles.ellipses([[0, 0, 1, 1]]), "five numbers"),
        (lambda: circles((0, 0, 1), (5, np.nan, 1)), "Particle 2"),
        (lambda: circles((0, 0, 0)), "above zero"),
        (lambda: Cell([1, 0], []), "size"),
        (lambda: Cell(1, [circles((0, 0, 5))]), "same unit"),
        (lambda: Cell(1, [circles((0, 0, 1e-9))]), "same unit"),
    ],
)
def test_bad_particles_name_their_cause(request_, cause):
    with pytest.raises(InputError, match=cause):
        request_()
