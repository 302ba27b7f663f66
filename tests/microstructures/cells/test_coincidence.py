"""What `snap` closes, what it leaves alone, and what is said of either."""

import re

import numpy as np
import pytest

from microstructures import (
    Capsule,
    Cell,
    Circle,
    InputError,
    Outline,
    Particles,
    Rectangle,
    mesh_cell,
)
from tests.helpers.tilings import box


def blocks(*boxes, size=1.0, overlaps="allow", **settings):
    families = [Particles(Outline(box(*each)), [[0, 0]]) for each in boxes]
    return Cell(size, families, overlaps=overlaps, **settings)


def halves(gap, **settings):
    return blocks((0, 0, 1, 0.5), (0, 0.5 + gap, 1, 1), **settings)


def test_exact_input_stays_exact_whatever_snap_is(caplog):
    cell = blocks((0, 0, 1, 1 / 3), (0.1, 1 / 3, 0.7, 0.6543), snap=0.01)
    assert cell.closed_gap < 1e-15 and not caplog.text
    assert cell.region_map.areas[1:] == pytest.approx([1 / 3, 0.6 * (0.6543 - 1 / 3)], abs=1e-15)


@pytest.mark.parametrize("gap", [5e-8, -5e-8])
def test_the_default_closes_a_narrow_gap_or_overlap_half_way(gap, caplog):
    cell = halves(gap)
    assert not cell.region_map.has_matrix and cell.closed_gap == pytest.approx(5e-8)
    assert cell.visible_areas[0] == pytest.approx(0.5 + gap / 2, abs=1e-15) and not caplog.text


def test_snap_zero_keeps_a_gap_but_not_one_of_rounding():
    assert halves(5e-8, snap=0).region_map.areas[0] == pytest.approx(5e-8)
    assert not halves(1e-15, snap=0).region_map.has_matrix


@pytest.mark.parametrize("gap", [3e-7, 1e-5, 1e-3])
def test_a_near_miss_is_kept_and_the_warning_gives_a_snap_that_closes_it(gap, caplog):
    assert halves(gap).region_map.areas[0] == pytest.approx(gap)
    snap = float(re.search(r"nearly shares an edge.* snap = (\S+)\.$", caplog.text)[1])
    caplog.clear()
    assert not halves(gap, snap=snap).region_map.has_matrix and not caplog.text


def test_a_snap_that_closes_only_some_gaps_warns_of_a_short_one_that_is_left(caplog):
    cell = blocks((0, 0, 1, 0.5), (0, 0.501, 0.9, 1), (0.9, 0.503, 1, 1), snap=1.5e-3)
    assert cell.region_map.has_matrix and "nearly shares an edge" in caplog.text


def test_chains_of_short_edges_that_run_together_are_a_near_miss(caplog):
    x = np.linspace(0, 1, 101)
    wave = np.c_[x, 0.1 * np.sin(2 * np.pi * x)]
    layer = Outline(np.r_[wave, wave[::-1] + np.array([0, 0.4999])])
    cell = Cell(1, [Particles(layer, [[0, 0], [0, 0.5]])], overlaps="allow")
    assert cell.region_map.has_matrix and "snap = 0.0002" in caplog.text


def test_the_smallest_gap_is_that_after_snapping():
    pair = (0, 0, 0.3, 0.3), (0.3001, 0, 0.6, 0.3)
    assert blocks(*pair).smallest_gap == pytest.approx(1e-4)
    assert blocks(*pair, snap=1e-3).smallest_gap == 0


def test_two_corners_on_either_side_of_an_edge_leave_a_sound_map():
    tips = Particles(
        Outline([[0, 0], [0.1, 0.2], [-0.1, 0.2]]), [[0.5, 0.5009], [0.5, 0.4991]], 1, [0, 180]
    )
    layer = Particles(Outline(box(0, 0, 1, 0.5)), [[0, 0]])
    cell = Cell(1, [layer, tips], overlaps="allow", snap=1e-3)
    assert np.concatenate(cell.visible_areas) == pytest.approx([0.48, 0.02, 0.02], abs=5e-4)
    assert set(mesh_cell(cell).regions) == {0, 1, 2, 3}


def test_a_rounded_particle_on_the_side_of_a_window_needs_few_elements():
    cell = Cell(1, [Particles(Capsule(2), [[0.5, 0.8]], 0.2)], boundary="mirror")
    assert len(mesh_cell(cell)) < 1500


def test_a_wide_gap_is_no_near_miss(caplog):
    assert halves(0.01).region_map.has_matrix and not caplog.text


def test_a_near_miss_of_separate_particles_also_names_overlaps(caplog):
    assert blocks((0, 0, 0.9999, 0.5), overlaps="refuse").region_map.contacts == 0
    assert (
        "own periodic copy" in caplog.text and 'overlaps = "allow" and snap = 0.0002' in caplog.text
    )


@pytest.mark.parametrize(
    ("miss", "settings"), [(1e-4, {"snap": 1e-3}), (0, {"overlaps": "refuse"})]
)
def test_a_particle_reaches_the_side_of_a_window_which_stays_straight(miss, settings, caplog):
    cell = blocks((miss, -miss, 1 - miss, 0.25), boundary="mirror", **settings)
    assert cell.region_map.areas == pytest.approx([0.75, 0.25], abs=1e-15) and not caplog.text


def test_a_snap_that_would_remove_a_thin_layer_is_refused():
    cell = blocks((0, 0, 1, 0.5), (0, 0.5, 1, 0.5005), snap=1e-3)
    with pytest.raises(InputError, match=r"snap is 0.001, .* particle 1 of family 2"):
        _ = cell.region_map


@pytest.mark.parametrize("snap", [-1, 0.2, np.nan])
def test_snap_must_be_small_beside_the_cell(snap):
    with pytest.raises(InputError, match=r"from 0 to 0\.1"):
        halves(0, snap=snap)


def test_a_particle_keeps_its_own_narrow_slit():
    slit = [[0, 0], [4, 0], [4, 1], [1, 1], [1, 1.001], [3, 1.001], [3, 2], [0, 2]]
    cell = Cell(1, [Particles(Outline(slit), [[0, 0]], 0.1)], overlaps="allow", snap=1e-3)
    assert cell.closed_gap == 0 and cell.volume_fraction == pytest.approx(0.07 - 2e-5, abs=1e-15)


def test_a_disc_may_cross_and_touch_the_joints_of_a_wall():
    wall = Particles(Rectangle(), [[0.25, 0.25], [0.75, 0.25], [0.25, 0.75], [0.75, 0.75]], 0.25)
    cell = Cell(1, [wall, Particles(Circle(), [[0.5, 0.3]], 0.2)], overlaps="allow")
    lower = 0.25 - 0.02 * np.pi
    assert np.concatenate(cell.visible_areas) == pytest.approx(
        [lower, lower, 0.25, 0.25, 0.04 * np.pi], abs=1e-8
    )
    assert not cell.region_map.has_matrix and mesh_cell(cell).regions.min() == 1


def test_capsules_may_share_their_sides_and_touch_at_their_tips(caplog):
    cell = Cell(1, [Particles(Capsule(2), [[0.5, 0.25], [0.5, 0.75]], 0.25)], overlaps="allow")
    assert cell.volume_fraction == pytest.approx(0.5 + np.pi / 8, abs=1e-8)
    assert cell.region_map.contacts == 1 and "touches its own periodic copy" in caplog.text
    assert set(mesh_cell(cell).regions) == {0, 1, 2}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("outer", "inner", "angle", "gap"),
    [(0.25, 0.2, 140.89695346967912, 0), (0.3, 0.297, 142.40061831775535, -5e-10)],
)
def test_a_disc_that_touches_another_from_inside_stays_inside(outer, inner, angle, gap, order):
    """If it crossed by 1e-9, it would meet the matrix along 1e-4, and conduct about 1 % more."""
    direction = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    discs = [
        Particles(Circle(), [[0.5, 0.5]], outer),
        Particles(Circle(), [0.5 + (outer - inner - gap) * direction], inner),
    ]
    assert (Cell(1, discs[::order], overlaps="allow").region_map.degrees == 2).all()
