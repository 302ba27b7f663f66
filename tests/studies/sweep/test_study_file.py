"""What a study file may say, and which cells follow from it."""

import math

import pytest

from microstructures import InputError
from studies import make_study
from studies.case.geometry.particles.geometry import ParticleGeometry
from studies.sweep.cells.plan import Plan, realization_seed

LOG = {"from": 0.01, "to": 100, "spacing": "log"}


def values(study):
    return study.axes[0].values


def test_ranges_hit_round_values_and_a_finer_one_holds_a_coarser_one(study_of):
    linear = study_of({"inclusions.volume_fraction": {"from": 0.1, "to": 0.4, "count": 4}})
    assert values(linear) == (0.1, 0.2, 0.3, 0.4)
    coarse, fine = (study_of({"inclusions.conductivity": LOG | {"count": n}}) for n in (41, 121))
    assert values(coarse)[::10] == (0.01, 0.1, 1, 10, 100)
    assert values(fine)[::3] == values(coarse)


def test_all_combinations_are_points_and_keys_need_no_quotes(study_of):
    study = study_of({"inclusions": {"count": [4, 9]}, "matrix.conductivity": [1, 2, 3]})
    cases = map(study.case_at, range(len(study)))
    assert [(case.families[0].count, case.matrix) for case in cases] == [
        (count, matrix) for count in (4, 9) for matrix in (1, 2, 3)
    ]


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (None, r"no table \[sweep\]"),
        ({"realisations": 3}, "Did you mean realizations"),
        ({"realizations": 0}, "whole number from 1"),
        ({"realizations": 4, "precision": 0.01}, "cannot be used with precision"),
        ({"max_realizations": 4}, "needs sweep.precision"),
        ({"precision": 0.5}, "0.005 for 0.5 %"),
        ({"time_limit": "1h"}, "Give seconds"),
        ({"conductivity": [1, 2]}, "Did you mean inclusions.conductivity"),
        ({"inclusions.conductivty": [1, 2]}, "Did you mean conductivity"),
        ({"inclusions.aspect_ratio": [1, 2]}, "has no key aspect_ratio"),
        ({"inclusions.conductivity": 3}, "not a set of values"),
        ({"inclusions.conductivity": []}, "not a set of values"),
        ({"inclusions.conductivity": [1, 2, 1.0]}, "appears 2 times"),
        ({"inclusions.conductivity": [1, 2, -3]}, "This is at inclusions.conductivity = -3"),
        ({"inclusions.conductivity": [1, math.nan]}, "conductivity is nan"),
        ({"inclusions.conductivity": LOG}, "number for count"),
        ({"inclusions.conductivity": LOG | {"count": 3, "from": 0}}, "above zero"),
        ({"inclusions.conductivity": LOG | {"count": 3, "step": 1}}, "step is not a key"),
        ({"inclusions.count": {"from": 1, "to": 2, "count": 3}}, "count is 1.5"),
        ({"inclusions.count": [3], "inclusions[1].count": [4]}, "also set by another"),
        ({"inclusions.interface_conductance": [math.inf, 1e6]}, "depend on the size"),
        (
            {"inclusions.conductivity": [0, 2], "inclusions.interface_conductance": [0, 1]},
            "depend on the size",
        ),
        ({"matrix.conductivity": [1, 2, 1e40]}, "This is at matrix.conductivity"),
        ({"realizations": 600_000, "inclusions.count": [3, 4]}, "1,200,000 rows"),
    ],
)
def test_a_fault_at_any_point_is_found_before_solving(study_of, sweep, words):
    with pytest.raises(InputError, match=words):
        study_of(sweep)


def test_particles_placed_by_hand_are_checked_at_each_size_of_cell():
    family = {"conductivity": 5, "particles": [[0.5, 0.5, 0.4, 0.1, 0]]}
    keys = {"matrix": {"conductivity": 1}, "inclusions": [family]}
    with pytest.raises(InputError, match=r"(?s)overlap.*cell.size = 0.7"):
        make_study(keys | {"sweep": {"cell.size": [1, 0.7]}})


@pytest.mark.parametrize(
    ("key", "pair", "family", "cells"),
    [
        ("matrix.conductivity", [1, [[2, 0], [0, 1]]], {}, 1),
        ("inclusions.interface_conductance", [0, 1e6], {"radius": 1}, 1),
        ("inclusions.radius", [0.1, 0.7], {}, 1),
        ("cell.size", [0.3, 7], {}, 1),
        ("cell.length_unit", ["um", "nm"], {"radius": 1}, 1),
        ("inclusions.sizes.median", [1, 3], {"sizes": {"span": 0.5}}, 1),
        (
            "inclusions.coating.conductivity",
            [1, 3],
            {"radius": 1, "coating": {"thickness": 0.1}},
            1,
        ),
        ("inclusions.radius", [1, 2], {"coating": {"thickness": 0.1, "conductivity": 2}}, 2),
        ("inclusions.sizes.span", [0.2, 0.5], {"sizes": {"median": 1}}, 2),
        ("cell.size", [[1, 1], [2, 1]], {}, 2),
        ("cell.size", [10, 20], {"radius": 1, "count": None}, 2),
        ("inclusions.aspect_ratio", [2, 3], {"shape": "ellipse"}, 2),
        ("packing.seed", [1, 2], {}, 2),
        ("solver.tolerance", [1e-3, 1e-4], {}, 2),
    ],
)
def test_only_materials_and_scale_share_a_cell(study_of, key, pair, family, cells):
    assert len(study_of({key: pair}, family).groups) == cells


def test_the_densest_point_decides_the_method_for_all(study_of):
    study = study_of({"inclusions.volume_fraction": [0.1, 0.7]})
    assert study.methods == ["relaxation"]
    assert study.case_at(0).packing.method == "relaxation"


def test_seeds_follow_from_the_seed_and_the_realization_alone(study_of):
    def seeds(sweep):
        jobs = Plan(study_of(sweep, packing={"seed": 7})).next_stage()
        return {(job.blank.realization, job.blank.seed) for job in jobs if hasattr(job, "blank")}

    few, many = seeds({"realizations": 3}), seeds({"realizations": 5, "inclusions.count": [9, 4]})
    assert (0, 7) in few
    assert few < many
    assert len(many) == 5


def test_studies_with_neighbouring_seeds_have_no_cell_in_common():
    seeds = [realization_seed(seed, number) for seed in range(20) for number in range(200)]
    assert len(set(seeds)) == len(seeds)
    assert max(seeds) < 1e15  # the digits that a spreadsheet keeps


def test_points_that_differ_in_usual_materials_are_checked_once(study_of, monkeypatch):
    checked = []
    monkeypatch.setattr(ParticleGeometry, "check", lambda geometry: checked.append(geometry))
    sweep = {"matrix.conductivity": [1, 2], "inclusions.count": [3, 4]}
    study = study_of(sweep | {"inclusions.conductivity": [5, 0, 7]})
    assert len(checked) == 2 * 2
    assert [group.points for group in study.groups] == [[0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]]
