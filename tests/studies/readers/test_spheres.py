"""Tables of spheres are read as tables of circles are, and a doubtful one is refused."""

import numpy as np
import pytest

from microstructures import TableError
from studies.readers.tables import Lengths, Naming, TextFile, UnclearTableError, read_spheres

SPHERES = np.array([[1, 2, 3, 0.5], [4, 5, 6, 0.25]])


def read(text, y_axis=None, **columns):
    return read_spheres(TextFile("t.csv", text), Lengths("um"), 10.0, "1", Naming(columns, y_axis))


@pytest.mark.parametrize(
    "text",
    [
        "x,y,z,radius\n1,2,3,0.5\n4,5,6,0.25",
        "ID;Z;Y;X;Diameter\n1;3;2;1;1,0\n2;6;5;4;0,5",
        "# x y z r\n1 2 3 0.5\n4 5 6 0.25",
        "x (nm),y (nm),z (nm),diameter (mm)\n1000,2000,3000,1e-3\n4000,5000,6000,5e-4",
        "1\t2\t3\t0.5\n4\t5\t6\t0.25",
        "x,y,z,radius,family\n1,2,3,0.5,1\n7,7,7,1,2\n8,8,8,0,1\n4,5,6,0.25,1",
    ],
)
def test_the_usual_forms_give_the_same_spheres(text):
    assert read(text) == pytest.approx(SPHERES)


def test_named_columns_come_first_and_y_may_point_down():
    text = "centroid-0,centroid-1,centroid-2,size,radius\n3,8,1,1,9\n6,5,4,0.5,9"
    names = {"x": "centroid-2", "y": "centroid-1", "z": 1, "diameter": "size"}
    assert read(text, "down", **names) == pytest.approx(SPHERES)


@pytest.mark.parametrize(
    ("text", "proposal"),
    [
        ("x,y,radius\n1,2,3", {"z": "?"}),
        ("x,y,z,size\n1,2,3,4", {"z": "z", "radius": "?"}),
        ("x,y,z,a,b,c\n1,2,3,4,5,6", {"radius": "?"}),
        ("x,y,z,diameter,type\n1,2,3,4,5", {"diameter": "diameter"}),
        ("centroid-0,centroid-1,centroid-2,area\n1,2,3,4", {"x": "?", "y": "?"}),
    ],
)
def test_a_doubtful_table_asks_for_names(text, proposal):
    with pytest.raises(UnclearTableError) as refusal:
        read(text)
    assert refusal.value.proposal.items() >= proposal.items()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("x,y,z,r\n1,2,3,-1", "negative"), ("x,y,z (mm),r\n1,2,3,1", "Give each its unit")],
)
def test_bad_numbers_are_refused(text, cause):
    with pytest.raises(TableError, match=cause):
        read(text)
