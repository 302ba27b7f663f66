"""Grading curves: the same distribution, however an instrument lays it out."""

from dataclasses import astuple

import pytest
from numpy.testing import assert_allclose

from microstructures import TableError
from studies.readers.tables import Lengths, Percentiles, TextFile, read_grading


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
        "D10,8\nD50,20\nD90,80\nsize,passing\n2,0\n8,10\n32,70\n128,100",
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
    "text",
    [
        "D10,10\nD50,20\nD90,50",
        "Batch 7 (dried)\nD90\t50\nD50\t20\nD10\t10\nSpan\t2",
        "Percentile,Size (mm)\nD10,0.01\nD50,0.02\nD90,0.05",
        "Sizes in nm\nD10,1e4\nD50,2e4\nD90,5e4",
        "Percentile,Radius\nD10,5\nD50,10\nD90,25",
        "Dv(10) (mm);0,01\nDv(50) (mm);0,02\nDv(90) (mm);0,05",
        "Parameter,Value,Unit\nd(0.1),0.01,mm\nd(0.5),20,µm\nd(0.9),50,µm",
        "D10: 0.01 mm\nD50: 0.02 mm\nD90: 0.05 mm",
        "D10 = 10 µm\nD50 = 20 µm\nD90 = 50 µm",
        "Percentile,Diameter (mm)\n10,0.01\n50,0.02\n90,0.05",
        "radius,passing (%)\n25,90\n10,50\n5,10",
    ],
)
def test_percentiles_may_stand_one_below_the_other(text):
    assert astuple(grading(text)) == pytest.approx((5, 10, 25))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("size,surface %\n1,50\n2,50", "not clear"),
        ("size,retained %\n1,50\n2,50", "passing"),
        ("size,volume %\n1,10\n2,50\n4,20", "sums to 80"),
        ("size,volume %\n1,50\n4,20\n2,30", "line 4.*order"),
        ("size,volume %\n1,50\n2,\n4,50", "line 3.*empty"),
        ("size,passing %\n1,20\n2,100", "20.0% is finer"),
        ("size,passing %\n1,100\n2,40\n4,0", "decreases"),
        ("size,passing %\n1,\n2,40\n4,100", "empty cell"),
        ("size,volume %\n0,50\n2,50\n4,", "starts at 0"),
        ("from,to,volume %\n1,2,50\n3,4,50", "join"),
        ("D10,D50,D90\n1,2,3\n2,3,4", "second set"),
        ("D10,D50,D90\n3,2,1", "order"),
        ("D10,1,2\nD50,2,3\nD90,4,5", "line 1.*one specimen"),
        ("D10,1\nD50,2\nD90,4\nD10,2\nD50,3\nD90,5", "two columns named d10"),
        ("Percentile,Size (mesh)\nD10,1\nD50,2\nD90,4", "mesh"),
    ],
)
def test_curves_that_are_not_whole_or_not_by_volume_are_refused(text, cause):
    with pytest.raises(TableError, match=f"g.csv.*{cause}"):
        grading(text)
