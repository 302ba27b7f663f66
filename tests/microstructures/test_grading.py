"""Grading curves: the same distribution, however an instrument lays it out."""

import pytest
from numpy.testing import assert_allclose

from microstructures import TableError
from microstructures.tables import Lengths, Percentiles, TextFile, read_grading


def grading(text):
    return read_grading(TextFile("g.csv", text), Lengths("um"))


@pytest.mark.parametrize(
    "text",
    [
        "Size (µm),Volume (%)\n2,10\n8,60\n32,30\n128,",
        "Size (µm),% Volume In\n2,\n8,10\n32,60\n128,30",
        "diameter,volume\n2,0.1\n8,0.6\n32,0.3\n128",
        "Size classes (μm);Volume %\n1;0\n4;10\n16;60\n64;30\n256;0",
        "radius (nm),fraction\n2000,10%\n8000,60%\n32000,30%",
        "Lower (um),Upper (um),Vol %\n2,8,10\n8,32,60\n32,128,30",
        "Upper diameter,volume %\n8,10\n32,60\n128,30",
        "Sieve (mm),Passing (%)\n0.5,100\n0.128,100\n0.032,70\n0.008,10\n0.002,0",
        "Particle size analysis\nd [µm],Q3 [%]\n2,0\n8,10\n32,70\n128,100",
        "Size,Volume In %,Vol Under %,Number %\n2,10,0,90\n8,60,10,9\n32,30,70,1\n128,0,100,0",
    ],
)
def test_layouts_of_one_curve_agree(text):
    curve = grading(text)
    assert_allclose(curve.radii, [1, 4, 16, 64])
    assert_allclose(curve.passing, [0, 0.1, 0.7, 1])


@pytest.mark.parametrize(
    "header", ["D10,D50,D90", "Dv(10) (µm),Dv(50) (µm),Dv(90) (µm)", "d(0.1),d(0.5),d(0.9)"]
)
def test_percentiles_are_diameters(header):
    assert grading(f"{header}\n10,20,50") == Percentiles(5, 10, 25)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("size,number %\n1,50\n2,50", "volume"),
        ("size,retained %\n1,50\n2,50", "passing"),
        ("size,volume %\n1,10\n2,50\n4,20", "sums to 80"),
        ("size,volume %\n1,50\n4,20\n2,30", "line 4.*order"),
        ("size,volume %\n1,50\n2,\n4,50", "line 3.*empty"),
        ("size,passing %\n1,20\n2,100", "20.0% is finer"),
        ("size,passing %\n1,100\n2,40\n4,0", "falls"),
        ("size,volume %\n0,50\n2,50\n4,", "starts at 0"),
        ("from,to,volume %\n1,2,50\n3,4,50", "join"),
        ("D10,D50,D90\n1,2,3\n2,3,4", "second set"),
        ("D10,D50,D90\n3,2,1", "order"),
    ],
)
def test_curves_that_are_not_whole_or_not_by_volume_are_refused(text, cause):
    with pytest.raises(TableError, match=f"g.csv.*{cause}"):
        grading(text)
