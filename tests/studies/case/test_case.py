"""Reading, refusing, changing and sending cases."""

import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from microstructures import Ellipse, InputError, ShapeError, Star
from studies import CaseError, load_case, load_shapes, make_case
from studies.case.keys import CaseKeys, CellKeys, InclusionKeys

TEXT = """\
[cell]
size = 10
length_unit = "µm"
[matrix]
conductivity = 1
[[inclusions]]
name = "Faser à"
conductivity = 5
interface_conductance = 2e6
"""
EGG = """\
from dataclasses import dataclass
import numpy as np
from microstructures import Shape

def width(x, taper):
    return 1 - taper * x

@dataclass(frozen=True)
class HenEgg(Shape):
    taper: float = 0.3

    def boundary(self, t):
        x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        return x, y * width(x, self.taper)
"""
FILLED = {"count": 4, "volume_fraction": 0.2}


def case_with(family, **tables):
    inclusions = [{"conductivity": 5} | family]
    return make_case({"matrix": {"conductivity": 1}, "inclusions": inclusions} | tables)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_windows_editors_and_paths_work(write, encoding):
    write("mes données/sub/é 1.csv", "x,y,radius\n1,2,3")
    text = (TEXT + "particles = 'sub\\é 1.csv'").replace("\n", "\r\n")
    case = load_case(write("mes données/case.toml", text.encode(encoding)))
    (family,) = case.families
    assert (case.length_unit, family.name) == ("um", "Faser à")
    assert family.volume_fraction == pytest.approx(0.09 * math.pi)
    assert family.conductance == pytest.approx(2.0)  # per micrometre


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("radius = 1,5", "with a point"),
        ("radius = .5", "both sides"),
        ("radius = 5 um", "no unit"),
        ("shape = ellipse", "in quotes"),
        ("shape = “ellipse”", "straight quotes"),
        ('particles = "C:\\Users\\me.csv"', "with /"),
        ("smooth = True", "lower case"),
        ("volume_fraction = 30 %", "0.3 for 30 %"),
        ("sizes = { median = 1,", "one line"),
        ("conductivity = 2", "each key once"),
        ("X,Y,Major,Minor,Angle", "looks like a table"),
    ],
)
def test_broken_toml_is_shown_with_its_fix(write, line, fix):
    with pytest.raises(CaseError, match=f"(?s)case.toml.*line 10.*{fix}"):
        load_case(write("case.toml", f"{TEXT}{line}\n"))


@pytest.mark.parametrize(
    ("family", "tables", "message"),
    [
        ({}, {"solvr": {}}, "Did you mean solver"),
        ({}, {"cell": {"unit": "um", "lenght_unit": "um"}}, "cell.unit is not a key.*length_unit"),
        ({}, {"matrix": {"conductivty": 1}}, "matrix.conductivty.*Did you mean conductivity"),
        ({}, {"matrix": {"conductivity": 0}}, "matrix.conductivity is 0"),
        ({}, {"matrix": {"conductivity": [[2, 1], [0, 2]]}}, "symmetric"),
        ({}, {"matrix": {"conductivity": np.eye(3)}}, "2 rows of 2"),
        ({}, {"inclusions": {"conductivity": 1}}, "double brackets"),
        ({}, {"sweep": {}}, "kapitza sweep"),
        ({}, {"format_version": 2}, "upgrade"),
        ({}, {"packing": {"method": "random"}}, "adsorption"),
        ({}, {"packing": {"min_gap": -1}}, "packing.min_gap is -1"),
        ({}, {"solver": {"tolerance": 9e-11}}, "solver.tolerance"),
        ({"conductivity": None, "conductivty": 1}, {}, "Did you mean conductivity"),
        ({"conductivity": True}, {}, "conductivity is true"),
        ({"conductivity": "5 W/mK"}, {}, "no quotes or unit"),
        ({"conductance": 1}, {}, "Did you mean interface_conductance"),
        ({"shape": "sphere", "conductance": 1}, {"dimension": 3}, "mean interface_conductance"),
        ({"interface_resistance": 1e-8}, {}, "1 / resistance"),
        ({"diameter": 2}, {}, "half the diameter"),
        ({"sizes": {"D50": 2}}, {}, "half of D10"),
        ({"shape": "hexagon"}, {}, "sides = 6"),
        ({"seed": 1}, {}, r"below \[packing\]"),
        ({"dimension": 3}, {}, "top of the file"),
        ({"volume_fraction": 1e-300}, {}, "volume_fraction is 1e-300"),
        ({"count": 2.5}, {}, "count is 2.5"),
        ({"name": "matrix"}, {}, "already used"),
        ({"name": "a", "coating": {"thickness": 1}}, {}, "a.coating.conductivity is missing"),
        ({"sizes": {"median": 1, "spam": 1}}, {}, "sizes.spam.*Did you mean span"),
        ({"sizes": {"median": 1, "span": -1}}, {}, "sizes.span is -1"),
        ({"sizes": {"median": 1}}, {}, "median and span"),
        ({"sizes": {"a10": 2, "a90": 1}}, {}, "increasing order"),
        ({"sizes": {"median": 1, "span": 1}, "radius": 1}, {}, "cannot be used with radius"),
        ({"aspect_ratio": 3}, {}, 'has no key aspect_ratio.*"ellipse"'),
        ({"shape": "elipse"}, {}, "Did you mean ellipse"),
        ({"shape": "ellipse"}, {}, "aspect_ratio is missing"),
        ({"shape": "ellipse", "aspect_ratio": "3"}, {}, "finite number"),
        ({"shape": "polygon", "sides": 4.5}, {}, "whole number"),
        ({"shape": "sphere"}, {}, "dimension = 3"),
        ({"shape": "circle"}, {"dimension": 3}, "sphere"),
        ({"axes": [1, 2, 3]}, {"dimension": 3}, "ellipsoid"),
        ({"orientation": 30}, {"dimension": 3}, "Euler"),
        ({"orientation": [1, 2, 3]}, {}, "one angle"),
        ({"smooth": True}, {}, "outline"),
        ({"pixel_size": 2}, {}, "pixel_size"),
        ({"particles": [[0, 0, 1, 1, 0], [0, 0, 1, -1, 0]]}, {}, "particles, row 2"),
        ({"particles": [[0, 0, 1, 1, 0]]}, {}, "cell.size"),
        ({"particles": [[0, 0, 1, 1, 0]], "orientation": 5}, {}, "orientation cannot be used"),
        ({"shape": "star", "positions": [[0, 0, 0]]}, {"cell": {"size": 9}}, "radius is missing"),
    ],
)
def test_a_mistake_is_named_with_its_fix(family, tables, message):
    with pytest.raises(CaseError, match=message):
        case_with(family, **tables)


VALUES = st.recursive(
    st.sampled_from([0, 1, 3, 0.3, True, "", "random", "ellipse", "x.csv", 10**400]) | st.floats(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["median", "span", "thickness", "size"]), inner, max_size=2
        )
    ),
    max_leaves=5,
)
KEYS = [
    *CaseKeys.model_fields,
    *(f"cell.{key}" for key in CellKeys.model_fields),
    *(f"inclusions.{key}" for key in [*InclusionKeys.model_fields, "aspect_ratio"]),
]


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from(KEYS), VALUES, min_size=1, max_size=2))
def test_any_value_of_any_key_is_taken_or_refused_but_never_crashes(values):
    try:
        case_with(FILLED).with_values(values).geometry.check()
    except InputError as error:
        assert "pydantic" not in str(error)


def test_percentiles_follow_the_paper():
    keys = {"sizes": {"a10": 55, "a90": 114.5, "span": 0.71}, "volume_fraction": 0.58}
    (family,) = case_with(keys, dimension=3).families
    assert family.axes == (1, 1, 1)
    assert (family.sizes.median, family.sizes.span) == pytest.approx((59.5 / 0.71, 0.71))


def test_a_changed_copy_is_checked_and_leaves_the_case_alone():
    case = case_with({"name": "SiC 2.0", "shape": "ellipse", "aspect_ratio": 2, "radius": 1})
    changed = case.with_values(
        {
            "SiC 2.0.aspect_ratio": np.int64(9),
            "matrix.conductivity": np.eye(2),
            "inclusions.radius": None,
            "inclusions.sizes.median": 3,
            "inclusions.sizes.span": 0.5,
        }
    )
    assert (changed.families[0].shape, changed.families[0].sizes.median) == (Ellipse(9), 3)
    assert changed.matrix == ((1, 0), (0, 1))
    assert (case.value("inclusions.aspect_ratio"), case.value("cell.size")) == (2, None)
    with pytest.raises(CaseError, match="conductivity is -1"):
        case.with_values({"matrix.conductivity": -1})
    with pytest.raises(CaseError, match=r"Did you mean matrix\.conductivity"):
        case.with_values({"matrx.conductivity": 1})


def test_one_of_several_families_must_be_named():
    case = case_with({}, inclusions=[{"conductivity": 2}, {"name": "pores", "conductivity": 0}])
    changed = case.with_values({"pores.conductivity": 1, "inclusions[1].conductivity": 7})
    assert [family.conductivity for family in changed.families] == [7, 1]
    with pytest.raises(CaseError, match="pores"):
        case.with_values({"inclusions.conductivity": 1})


def test_a_shape_given_as_an_object_has_keys_too():
    case = case_with({"shape": Star(lobes=7)}).with_values({"inclusions.amplitude": 0.1})
    assert case.families[0].shape == Star(lobes=7, amplitude=0.1)


def test_a_pickled_case_needs_neither_its_tables_nor_its_shapes(write, monkeypatch):
    write("home/from_file.py", EGG)
    write("home/importable.py", EGG.replace("HenEgg", "DuckEgg"))
    write("home/places.csv", "x,y,angle\n2,2,0")
    second = '[[inclusions]]\nconductivity = 0\nshape = "duck_egg"\npositions = [[6, 6, 0]]'
    path = write("home/case.toml", f'{TEXT}shape = "hen_egg"\npositions = "places.csv"\n{second}')
    monkeypatch.syspath_prepend("home")
    from importable import DuckEgg

    sent = pickle.dumps(load_case(path, [*load_shapes("home/from_file.py"), DuckEgg]))
    Path("home").rename("gone")
    worker = (
        "import pickle, sys, studies\n"
        "case = pickle.load(sys.stdin.buffer).with_values({'inclusions[1].taper': 0.1})\n"
        "print(studies.generate(case).volume_fraction)"
    )
    done = subprocess.run([sys.executable, "-c", worker], input=sent, capture_output=True)
    assert float(done.stdout) == pytest.approx(2 * math.pi / 100), done.stderr


@pytest.mark.parametrize(
    ("code", "message"),
    [("x = 1\ny = z", "line 2: NameError"), ("def f(:", "SyntaxError"), ("x = 1", "no shape")],
)
def test_a_bad_file_of_shapes_is_refused(write, code, message):
    with pytest.raises(ShapeError, match=f"shapes.py.*{message}"):
        load_shapes(write("shapes.py", code))


def test_a_field_of_a_shape_cannot_hide_behind_a_key_of_the_family(write):
    shapes = load_shapes(write("shapes.py", EGG.replace("taper", "radius")))
    with pytest.raises(ShapeError, match="field radius"):
        load_case(write("case.toml", f'{TEXT}shape = "hen_egg"\nradius = 0.2'), shapes)


def test_a_shape_that_lacks_its_decorator_is_told_so(write):
    shapes = load_shapes(write("shapes.py", EGG.replace("@dataclass(frozen=True)", "")))
    with pytest.raises(CaseError, match="@dataclass"):
        load_case(write("case.toml", f'{TEXT}shape = "hen_egg"\ntaper = 0.2'), shapes)


@pytest.mark.parametrize(
    ("radius", "cell", "warned"),
    [(5, {}, True), (5e-6, {}, False), (5, {"length_unit": "m"}, False)],
)
def test_a_forgotten_unit_that_hides_the_interface_is_told(caplog, radius, cell, warned):
    case_with({"radius": radius, "interface_conductance": 1e7}, cell=cell)
    assert ("length_unit" in caplog.text) == warned


@pytest.mark.parametrize("depth", [21, 2000, 40_000])
@pytest.mark.parametrize(
    "nested",
    [
        lambda n: "a." * n + "a = 1",
        lambda n: "\"a\" . 'b'." * n + "a = 1",
        lambda n: "[" + "a." * n + "a]",
        lambda n: "[[" + "a." * n + "a]]",
        lambda n: "a = {" + "a." * n + "a = 1}",
        lambda n: "a = " + "{a = " * n + "1" + "}" * n,
        lambda n: "a = " + "[" * n + "]" * n,
    ],
)
def test_deep_nesting_is_refused_with_its_line_before_it_is_parsed(write, nested, depth):
    with pytest.raises(CaseError, match=r"case.toml: line 10 .* nesting is 20"):
        load_case(write("case.toml", TEXT + nested(depth)))


def test_every_kind_of_nesting_counts_towards_one_limit(write):
    key = "a." * 15 + "a"
    with pytest.raises(CaseError, match=r"case.toml: .* nesting is 20"):
        load_case(write("case.toml", f"{TEXT}{key} = " + f"{{{key} = " * 15 + "1" + "}" * 15))
    with pytest.raises(CaseError, match="nesting is 20"):
        case_with({}).with_values({"cell" + ".a" * 2000: 1})


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_dots_and_brackets_in_text_and_comments_are_no_nesting(write, quotes):
    name = "a." * 25 + "[" * 25
    text = TEXT.replace('"Faser à"', f"{quotes}{name}{quotes} # it's {name}")
    assert load_case(write("case.toml", text)).families[0].name == name
