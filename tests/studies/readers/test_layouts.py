"""Tables as programs and instruments lay them out, and as users name their columns."""

import csv
import json
import logging
import math
import shutil
import tomllib

import numpy as np
import pytest
from numpy.testing import assert_allclose

from microstructures import InputError, OverlapError, TableError
from studies import CaseError, generate, load_case, make_case
from studies.readers.tables import TextFile, read_measurements
from studies.sweep.definition.sharing import geometry_key
from tests.helpers import FORMS

LAYOUTS = FORMS / "layouts"
_, *EXPECTED = csv.reader((LAYOUTS / "expected.csv").read_text().splitlines())
# Where the list allows two outcomes, these are ours. The others are read.
OUTCOMES = {"lammps": "ask", "last_share_zero": "warn"}
ELLIPSE = [3, 8, 2, 1, 30]  # in a cell of size 10, and so 2 below its top


@pytest.fixture
def family(write):
    """The family whose key names this table, in a cell of 10 µm."""

    def read(key, text, naming=None, other_keys=None, **tables):
        write("t.csv", text)
        keys = {"conductivity": 5, key: {"file": "t.csv"} | naming if naming else "t.csv"}
        cell = {"length_unit": "um"} | ({"size": 10} if key in ("particles", "positions") else {})
        inclusions = [keys | (other_keys or {})]
        case = {"cell": cell, "matrix": {"conductivity": 1}, "inclusions": inclusions}
        return make_case(case | tables).families[0]

    return read


def rows_of(family):
    placed = family.placed
    return np.c_[placed.centres, placed.scales, placed.angles % 180]


def warnings_in(caplog):
    return " ".join(r.getMessage() for r in caplog.records if r.levelno == logging.WARNING)


def numbers_of(kapitza, command, case):
    status, out, err = kapitza(command, case, "--json")
    assert status == 0, err
    return json.loads(out)["conductivity" if command == "solve" else "mori_tanaka"]


@pytest.mark.parametrize(("name", "command", "allowed"), EXPECTED)
def test_each_layout_has_its_expected_outcome(kapitza, name, command, allowed):
    outcome = OUTCOMES.get(name, allowed.split()[0])
    assert outcome in allowed.split()
    case = LAYOUTS / f"{name}.toml"
    if outcome == "read":
        plain = numbers_of(kapitza, command, LAYOUTS / f"{name}.plain.toml")
        # The tables are rounded to five digits or more.
        assert_allclose(numbers_of(kapitza, command, case), plain, rtol=1e-5, atol=1e-5)
    else:
        status, _, err = kapitza(command, case)
        assert status == (2 if outcome == "ask" else 0)
        assert "file = " in err


@pytest.mark.parametrize(("name", "command"), [("no_header", "estimate"), ("lammps", "solve")])
def test_the_line_in_a_refusal_is_ready_to_paste(kapitza, tmp_path, name, command):
    line = kapitza(command, LAYOUTS / f"{name}.toml").err.splitlines()[-1]
    (key,) = tomllib.loads(line)
    shutil.copy(LAYOUTS / f"{name}.csv", tmp_path)
    text = (LAYOUTS / f"{name}.toml").read_text().replace(f'{key} = "{name}.csv"', line)
    (tmp_path / "case.toml").write_text(text)
    plain = numbers_of(kapitza, command, LAYOUTS / f"{name}.plain.toml")
    assert_allclose(numbers_of(kapitza, command, tmp_path / "case.toml"), plain, rtol=1e-9)


@pytest.mark.parametrize(
    ("text", "naming"),
    [
        (
            "cx,cy,long,short,turn\n3,2,4,2,30",
            {"x": "cx", "y": "cy", "major": "long", "minor": "short", "angle": "turn"}
            | {"y_axis": "down"},
        ),
        ("30 1 2 8 3", {"x": 5, "y": 4, "a": 3, "b": 2, "angle": 1}),
        ("x,y,L (nm),W (nm),angle\n3 um,8 um,2000,1000,30", {"a": "l", "b": "W [nm]"}),
        ("Lot,Phase,p,q,u,v,w\nA,SiC,3,8,2,1,30", {"x": 3, "y": 4, "a": 5, "b": 6, "angle": 7}),
        ("x,y,a,b,angle\n3,2,2,1,30", {"y_axis": "down"}),
        ("X,Y,Major,Minor,Angle\n3,8,4,2,30", {"y_axis": "up"}),
        ("X,Y,Major,Minor,Angle,Feret,MinFeret\n3,2,9,9,30,4,2", {"major": 6, "minor": 7}),
        (" ,XM,YM,Major,Minor,Angle\n1,3,2,4,2,30", None),
        ("Centroid_1,Centroid_2,MajorAxisLength,MinorAxisLength,Orientation\n3.5,2.5,4,2,30", None),
        (
            "AreaShape_BoundingBoxArea,AreaShape_Center_X,AreaShape_Center_Y,AreaShape_MajorAxisLength,"
            "AreaShape_MinorAxisLength,AreaShape_Orientation\n12,3,2,4,2,-60",
            None,
        ),
    ],
)
def test_named_and_known_columns_give_the_same_ellipse(family, text, naming):
    assert_allclose(rows_of(family("particles", text, naming)), [ELLIPSE])


@pytest.mark.parametrize(
    ("text", "naming", "pixel_size"),
    [
        (f" ,Area,X,Y,%Area\n1,{math.pi},3,2,100", None, None),
        (f"Area,Mean,X,Y\n{4 * math.pi},255,6,4", None, 0.5),
        (f"x (um),y (um),area (nm²)\n3,8,{math.pi * 1e6}", None, None),
        (f",label,area,centroid-0,centroid-1\n0,1,{math.pi},2,3", None, None),
        ("x,y,ECD,AR\n3,8,2,1.1", {"diameter": "ECD"}, None),
    ],
)
def test_areas_and_diameters_give_circles(family, text, naming, pixel_size):
    circles = family("particles", text, naming, {"pixel_size": pixel_size})
    assert_allclose(rows_of(circles), [[3, 8, 1, 1, 0]])


@pytest.mark.parametrize(
    ("text", "naming", "y"),
    [
        (" ,X,Y\n1,3,2", None, 8),
        (" ,X,Y,Remarks\n1.0,3,2,cracked", None, 8),
        (" ;Area;Mean;X;Y\n1;7;255;3.000;2.000", None, 8),
        ("label,centroid-0,centroid-1\n1,2,3", None, 8),
        ("u,v,w\n3,2,7", {"x": "u", "y": "v", "y_axis": "down"}, 8),
        ("X,Y\n3,2", None, 2),
        (",X,Y\n0,3,2", None, 2),
        ('"","X","Y"\n"1",3,2', None, 2),
        ("x,y,angle,mean\n3,2,0,7", None, 2),
        ('"","x","y"\n"1",3,2', None, 2),
    ],
)
def test_only_centres_from_an_image_are_flipped(family, text, naming, y):
    assert_allclose(family("positions", text, naming, {"radius": 1}).placed.centres, [[3, y]])


def test_the_line_on_imagejs_table_shows_how_to_turn_y_upwards(family, caplog):
    text = "X,Y,Major,Minor,Angle\n3,8,4,2,30"
    with caplog.at_level(logging.INFO):
        family("particles", text)
    (said,) = [message for message in caplog.messages if "read as" in message]
    assert "y down" in said and "Invert Y" in said
    naming = tomllib.loads(said.partition(" write ")[2])["particles"]
    assert_allclose(rows_of(family("particles", text, naming)), [ELLIPSE])


CELLPROFILER = (
    "AreaShape_BoundingBoxArea,AreaShape_Center_X,AreaShape_Center_Y,AreaShape_MajorAxisLength,"
    "AreaShape_MinorAxisLength,AreaShape_Orientation\n12,3,2,4,2,"
)
SKIMAGE = "centroid-0,centroid-1,axis_major_length,axis_minor_length,orientation"


@pytest.mark.parametrize(
    ("text", "naming", "angle"),
    [
        (f"{CELLPROFILER}{-math.pi / 3}", {"angle_unit": "rad"}, 30),
        (f"{CELLPROFILER}1.5", {"angle_unit": "deg"}, 91.5),
        (f"{CELLPROFILER}0", None, 90),
        (f"{SKIMAGE}\n2,3,4,2,-60", {"angle_unit": "deg"}, 30),
        (f"x,y,a,b,phi\n3,8,2,1,{math.pi / 6}", {"angle": "phi", "angle_unit": "rad"}, 30),
    ],
)
def test_the_unit_of_the_angles_can_be_given(family, text, naming, angle):
    assert_allclose(rows_of(family("particles", text, naming)), [[3, 8, 2, 1, angle]])


def test_the_unit_of_the_angles_cannot_contradict_their_heading(family):
    with pytest.raises(TableError, match="Leave angle_unit out"):
        family("particles", "x,y,a,b,angle (deg)\n3,8,2,1,30", {"angle_unit": "rad"})


@pytest.mark.parametrize(
    ("angles", "warned"), [((0.52, 1.05, 2.6), True), ((0, 1, 5), False), ((0.5, 1.5, 30.5), False)]
)
def test_angles_that_look_like_radians_get_a_warning(family, caplog, angles, warned):
    rows = (f"\n{3 * n},5,1,0.5,{angle}" for n, angle in enumerate(angles))
    family("particles", "x,y,a,b,angle" + "".join(rows))
    assert ('angle_unit = "rad"' in warnings_in(caplog)) == warned


WINDOW = {"size": 10, "length_unit": "um", "boundary": "mirror", "overlaps": "allow"}
MATLAB = "Centroid_1,Centroid_2,MajorAxisLength,MinorAxisLength,Orientation"


@pytest.mark.parametrize(
    ("text", "naming", "pixel_size", "warned"),
    [
        (f"{SKIMAGE}\n1.75,2,4,2,0", {"spacing": [0.5, 2]}, None, False),
        (f"{MATLAB}\n3.25,2.25,4,2,0", {"spacing": 0.5}, None, False),
        (f"{SKIMAGE},area,num_pixels\n1.5,2.5,4,2,0,6,6", None, None, False),
        (f"{SKIMAGE}\n3.5,5.5,8,4,0", None, 0.5, False),
        (f"{SKIMAGE}\n1.5,2.5,4,2,0", None, None, True),
    ],
)
def test_centres_in_a_window_move_by_half_a_pixel(family, caplog, text, naming, pixel_size, warned):
    placed = family("particles", text, naming, {"pixel_size": pixel_size}, cell=WINDOW).placed
    assert_allclose(placed.centres, [[3, 8]])
    assert ("spacing" in warnings_in(caplog)) == warned


@pytest.mark.parametrize(
    ("columns", "proposed"), [("area,num_pixels\n{},1.5,6", "0.5"), ("area\n{},6.25", '"?"')]
)
def test_a_window_asks_for_the_pixel_of_a_table_that_is_not_in_pixels(family, columns, proposed):
    text = f"{SKIMAGE},{columns.format('2,3,4,2,0')}"
    with pytest.raises(TableError) as refusal:
        family("particles", text, cell=WINDOW)
    assert str(refusal.value).endswith(f"spacing = {proposed} }}")
    assert_allclose(family("particles", text).placed.centres, [[3, 8]])  # a periodic cell


def test_an_outline_from_an_image_is_not_mirrored(family):
    shape = family("outline", "u,v\n0,0\n1,0\n0,-2", {"x": "u", "y": "v", "y_axis": "down"}).shape
    assert sorted(map(tuple, np.asarray(shape.points).tolist())) == [(0, 0), (0, 2), (1, 0)]


@pytest.mark.parametrize(
    ("key", "text", "proposed"),
    [
        ("particles", "x,y,width,height\n1,2,3,4", 'x = "x", y = "y", a = "?", b = "?"'),
        ("particles", "X,Y,Area\n3,2,1", 'area = "Area", y_axis = "?"'),
        (
            "particles",
            "AreaShape_Center_X,AreaShape_Center_Y,AreaShape_MajorAxisLength,"
            "AreaShape_MinorAxisLength,AreaShape_Orientation\n3,2,4,2,-60",
            'angle = "?", y_axis = "down"',
        ),
        ("positions", "x,y,theta\n1,2,30", 'angle = "?"'),
        ("outline", "u,v\n0,0\n1,0\n0,1", 'x = "?", y = "?"'),
        ("sample_from", "ECD\n1\n2", 'a = "?"'),
        ("sizes", "Sieve,Weight %\n10,0\n18,60\n35,40", 'diameter = "?", retained = "Weight %"'),
        ("sizes", "Sieve No.,Weight %\n10,0\n18,60\n35,40", 'diameter = "?"'),
        ("sizes", "Size (mm),Weight %\n2,0\n1,60\n0.5,40", 'diameter = "Size (mm)", retained = '),
        ("sizes", "Size,Frequency\n1,30\n2,200\n4,7", 'diameter = "Size"'),
    ],
)
def test_a_table_in_doubt_is_refused_with_the_line_to_write(family, key, text, proposed):
    with pytest.raises(TableError) as refusal:
        family(key, text)
    line = str(refusal.value).splitlines()[-1]
    assert tomllib.loads(line)[key]["file"] == "t.csv" and proposed in line


@pytest.mark.parametrize(
    "text",
    [
        "von (µm),bis (µm),Anteil\n2,8,10\n8,32,60\n32,128,30",
        "Klasse;bis;von;Anteil\n1;128;32;30\n2;32;8;60\n3;8;2;10",
        "de,à,cumul\n1,2,0\n2,8,10\n8,32,70\n32,128,100",
    ],
)
def test_the_line_for_classes_between_edges_gives_their_curve(family, text):
    with pytest.raises(TableError) as refusal:
        family("sizes", text)
    naming = tomllib.loads(str(refusal.value).splitlines()[-1])["sizes"]
    curve = family("sizes", text, naming).sizes
    assert_allclose([curve.radii, curve.passing], [[1, 4, 16, 64], [0, 0.1, 0.7, 1]], atol=1e-15)


@pytest.mark.parametrize(
    ("key", "naming", "message"),
    [
        ("sample_from", {"radius": "s"}, 'radius = "s" is not a column.*p, q, q'),
        ("sample_from", {"radius": 4}, "from 1 to 3"),
        ("sample_from", {"radius": "q"}, "columns 2 and 3"),
        ("sample_from", {"radius": 0}, "sample_from.radius is 0"),
        ("sample_from", {"a": 1}, "a and b are both needed"),
        ("sample_from", {"radius": 1, "area": 2}, "area cannot be used with radius"),
        ("particles", {"x": 1, "y": 1}, "same column"),
        ("particles", {"y_axis": "top"}, '"up", or "down"'),
        ("particles", {"rotation": 1}, "particles.rotation is not a key.*angle"),
        ("sizes", {"diameter": 1, "centered": 2}, "Did you mean centred"),
        ("sizes", {"passing": 1, "retained": 2}, "retained cannot be used with passing"),
        ("sizes", {"by": "mass"}, 'sizes.by is "mass"'),
        ("sizes", {"file": None, "diameter": 1}, "sizes.file is missing"),
        ("sizes", {"sheet": 1}, "not a workbook"),
    ],
)
def test_a_mistake_in_the_naming_is_told(family, key, naming, message):
    with pytest.raises(InputError, match=message):
        family(key, "p,q,q\n1,2,3", naming)


def test_one_column_with_decimal_commas_is_not_cut_in_two(family):
    with pytest.raises(TableError, match="decimal commas"):
        family("sample_from", "10,5\n11,25", {"diameter": 1})


@pytest.mark.parametrize(
    ("key", "text", "naming", "warning"),
    [
        ("particles", "X,Y,Major,Minor,Angle\n3,2,4,2,0", {"x": "X", "y": "Y"}, "y_axis"),
        ("particles", " ,x,y,radius\n1,3,2,1", None, "y_axis"),
        ("particles", " ,X,Y,Radius\n1,3,2,1", None, "y_axis"),
        ("particles", " ,Area,X,Y,Slice\n1,1,3,2,1\n2,1,6,7,2", None, "several images"),
        ("sample_from", " ,Area,AR\n1,3,2.5", None, "as circles"),
        ("sample_from", "radius\n1\n#2\n3", None, "line 3"),
        ("sample_from", "a,b\n1,1\n#2,2\n3,3", None, "line 3"),
        ("sizes", "Size,Anzahl (%)\n1,50\n2,50", None, 'by = "number"'),
        ("sizes", "Size,Counts\n1,50\n2,50", {"centred": 2}, 'by = "number"'),
        ("sizes", "Size,Volume\n1,50\n2,30", {"centred": 2}, "sums to 80"),
        ("sizes", "Size,Weight %\n1,50\n2,50", None, "retained = "),
    ],
)
def test_a_reading_that_could_be_wrong_comes_with_a_warning(
    family, caplog, key, text, naming, warning
):
    family(key, text, naming)
    assert warning in warnings_in(caplog) and "t.csv" in warnings_in(caplog)


@pytest.mark.parametrize(
    ("text", "naming"),
    [
        ("Sieve size (um),Weight %\n128,0\n32,30\n8,60\n2,10", None),
        ("Size,Mass retained (g)\n128,0\n32,75\n8,150\n2,25\nPan,0\nTotal,250", None),
        ("Sieve,Opening (um),Retained %\n#1,128,0\n#2,32,30\n#3,8,60\n#4,2,10\nPan,-,0", None),
        ("Mesh,Size (um),Cumulative retained (%)\n1,128,0\n2,32,30\n3,8,90\n4,2,100", None),
        ("Size analysis\nLower,vol (%)\n128,\n32,30\n8,60\n2,10", None),
        ("No\tMesh size (um)\tUndersize\n1\t2\t0\n2\t8\t10\n3\t32\t70\n4\t128\t100", None),
        ("Sieve (um),Retained (g)\num,g\n128,0\n32,3\n8,6\n2,1", None),
        ("Size (μm),% Volume In\n2,10\n8,60\n32,30\n128,0", None),
        ("Size class,[µm],p3 [%],Q3 [%]\n2,8,10,10\n8,32,60,70\n32,128,30,100", None),
        (
            "Sample Name;Result Below User Sizes (Sizes in um);;;\n;2;8;32;128\nA;0;10;70;100",
            None,
        ),
        ("Maschenweite;Rückstand (g)\n128;0\n32;3\n8;6\n2;1", {"diameter": 1, "retained": 2}),
        ("u,v\n2,10\n8,60\n32,30", {"radius": "u", "centred": "v"}),
        ("from,to,v\n2,8,10\n8,32,60\n32,128,30", {"diameter": "from", "retained": "v"}),
    ],
)
def test_sieves_and_instruments_give_the_same_curve(family, text, naming):
    curve = family("sizes", text, naming).sizes
    assert_allclose(curve.radii, [1, 4, 16, 64])
    assert_allclose(curve.passing, [0, 0.1, 0.7, 1], atol=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Sieve (um),Retained %\n32,30\n8,60\n2,10", "30.0% is retained on the largest"),
        ("Sieve (um),Retained %\n32,0\n8,60\nPan,40", "40.0% is in the pan"),
        ("Sieve (um),Retained %\n32,0\n8,60\n2,20", "sums to 80"),
        ("Result transform type,d (0.1),d (0.5),d (0.9)\nSurface,1,2,3", "Surface"),
        ("Name,Result Between User Sizes (Sizes in um),\n,1,2\nA,100,\nB,100,", "second sample"),
    ],
)
def test_a_curve_with_an_open_end_or_another_basis_is_refused(family, text, cause):
    with pytest.raises(TableError, match=cause):
        family("sizes", text)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize(
    ("text", "naming"),
    [
        ("Radius,Count\n2,30\n8,3", None),
        ("Radius,Cumulative number (%)\n1,0\n4,90.909090909\n16,100", None),
        ("2,10\n8,1", {"radius": 1, "centred": 2, "by": "number"}),
    ],
)
def test_shares_by_number_are_weighted_by_area_or_volume(family, text, naming, dimension):
    # Ten small particles for each one that is four times as large.
    curve = family("sizes", text, naming, dimension=dimension).sizes
    assert_allclose(curve.passing, [0, 10 / (10 + 4**dimension), 1])


def test_a_cell_has_the_counted_numbers_in_classes_of_unequal_width(family):
    text = "lower radius,upper radius,count\n1,1.5,30\n1.5,6,10"
    keys = {"sizes": "t.csv", "conductivity": 5, "count": 40, "volume_fraction": 0.05}
    family("sizes", text)
    case = make_case({"matrix": {"conductivity": 1}, "inclusions": [keys]})
    assert (generate(case).families[0].radii < 1.5).sum() == 30


def test_percentiles_by_number_follow_hatch_and_choate(family):
    spread = math.exp(0.5 * 1.2815515655446004)  # σ = 0.5
    text = f"D10,D50,D90\n{2 / spread},2,{2 * spread}"
    sizes = family("sizes", text, {"by": "number"}, dimension=3).sizes
    assert sizes.median == pytest.approx(math.exp(3 * 0.5**2))


def test_specks_and_periodic_copies_are_left_out_with_a_warning(family, caplog):
    text = "x,y,a,b,angle\n0.5,0.5,2,1,30\n5,5,1,0,0\n10.501,0.5,2,1,210\n0.5,10.5,2,1,30"
    assert_allclose(rows_of(family("particles", text)), [[0.5, 0.5, 2, 1, 30]])
    assert "line 3" in warnings_in(caplog) and "2 in total" in warnings_in(caplog)
    assert family("positions", "x,y\n1,5\n11,5\n5,5", None, {"radius": 1}).count == 2


@pytest.mark.parametrize("other", ["1,5,2,1,0", "11,5,2,1,40", "11,5,1.9,1,0", "11.2,5,2,1,0"])
def test_a_particle_that_is_no_periodic_copy_stays(write, other):
    write("t.csv", f"x,y,a,b,angle\n1,5,2,1,0\n{other}")
    inclusions = [{"conductivity": 5, "particles": {"file": "t.csv"}}]
    case = make_case(
        {"cell": {"size": 10}, "matrix": {"conductivity": 1}, "inclusions": inclusions}
    )
    with pytest.raises(OverlapError):
        generate(case)


@pytest.mark.parametrize(
    ("last_rows", "measured", "warning"),
    [
        ("Std,0.3,215", [200, 210, 215], "line 4 as data"),
        ("Min,0.3,215\nMax,0.4,230", [200, 210, 215, 230], "lines 4, 5 as data"),
        ("Std,0.3,215\nMean,0.2,208", [200, 210, 215], "summary on line 5"),
        ("Std,0.3,215\nC,0.4,230", [200, 210, 215, 230], "line 4 as data"),
        ("#3,0.3,215", [200, 210, 215], ""),
        ("Std,0.071,7.1", [200, 210], "summary on line 4"),
        ("Min,0.1,200\nMax,0.2,210", [200, 210], "summary on lines 4, 5"),
    ],
)
def test_a_specimen_is_not_taken_for_a_summary(caplog, last_rows, measured, warning):
    text = f"sample,inclusions.volume_fraction,measured\nA,0.1,200\nB,0.2,210\n{last_rows}"
    assert read_measurements(TextFile("t.csv", text), "um")["measured"].tolist() == measured
    assert warning in warnings_in(caplog)


def test_each_family_samples_its_own_rows(family):
    text = "radius,family\n1,small\n8,large\n2,small"
    assert_allclose(family("sample_from", text, None, {"name": "small"}).sizes.radii, [1, 2])
    with pytest.raises(TableError, match="small, large, but not 1"):
        family("sample_from", text)
    assert_allclose(family("sample_from", "radius,family\n1,small").sizes.radii, [1])


def test_a_sweep_does_not_scale_the_lengths_of_a_named_table():
    case = load_case(LAYOUTS / "no_header_named.toml")
    small, large = (geometry_key(case.with_values({"cell.size": size})) for size in (2000, 2001))
    assert small != large


def test_a_sheet_outside_the_file_is_pointed_to_its_place(family):
    with pytest.raises(CaseError, match="beside the file"):
        family("sizes", "D10,D50,D90\n1,2,3", None, {"sheet": "Run 2"})
