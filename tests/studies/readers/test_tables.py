"""Tables of particles, outlines and measurements: read right in every form, or refused."""

import logging
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from microstructures import InputError, TableError
from studies.readers.tables import (
    Lengths,
    Naming,
    TextFile,
    read_grading,
    read_measurements,
    read_outline,
    read_particles,
    read_positions,
    read_semi_axes,
)

MICRONS = Lengths("um")
TWO = [[1.5, 2.25, 0.5, 0.125, 30], [1200.5, 7, 0.75, 0.5, -45]]


def particles(text, lengths=MICRONS):
    return read_particles(TextFile("t.csv", text), lengths, height=100.0)


@settings(max_examples=120)
@given(
    rows=st.lists(st.lists(st.floats(1e-6, 1e6), min_size=5, max_size=5), min_size=1, max_size=4),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    marks=st.sampled_from([", .", ",.", ";,", ";.", "\t,", "\t.", " .", "   ,", "|."]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    order=st.permutations(range(5)),
    heading=st.sampled_from(["{}", "{} ({})", "{} [{}]", "{}_{}", "{}/{}"]),
    unit=st.sampled_from([("µm", 1), ("mm", 1e3), ("nm", 1e-3), ("microns", 1)]),
    case=st.sampled_from([str.lower, str.upper, str.title]),
    title=st.sampled_from(["", "Échantillon 3", "a, b and angle; x y", "# 12.03.2024", "Scale,2"]),
    quoted=st.booleans(),
)
def test_every_form_of_a_table_gives_the_same_particles(
    tmp_path_factory, rows, encoding, marks, line_end, order, heading, unit, case, title, quoted
):
    separator, decimal = marks[:-1], marks[-1]
    names = [heading.format(case(name), unit[0]) for name in "xyab"]
    names.append(heading.format(case("angle"), "°"))
    cells = [[f"{value:.17e}".replace(".", decimal) for value in row] for row in rows]
    form = '"{}"' if quoted else "{}"
    lines = [separator.join(form.format(row[i]) for i in order) for row in [names, *cells]]
    path = tmp_path_factory.getbasetemp() / "form.csv"
    path.write_bytes(line_end.join([title, *lines]).encode(encoding))

    factor = 1 if heading == "{}" else unit[1]
    read = read_particles(TextFile.read(path), MICRONS, height=1.0)
    assert_allclose(read, np.multiply(rows, [factor] * 4 + [1]), rtol=1e-15)


@settings(max_examples=150)
@given(
    st.lists(
        st.sampled_from(
            [*'\n\n\n,,;\t "#%-.(', "x,y,a,b,angle\n", "size,volume\n", "measured", "(mm)", "1e999"]
        )
        | st.integers(0, 100).map(str)
        | st.text(max_size=2),
        max_size=25,
    )
)
def test_any_text_is_read_or_refused_but_never_crashes(pieces):
    file = TextFile("t.csv", "".join(pieces))
    for read in (read_semi_axes, read_outline, partial(read_positions, height=9), read_grading):
        try:
            read(file, MICRONS)
        except TableError as error:
            assert "t.csv" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2.25,0.5,0.125,30\n1200.5,7,0.75,0.5,-45",
        "x,y,a,b,angle,\n1.5,2.25,0.5,0.125,30,\n,,,,,\n1200.5,7,.75,5E-1,−45,",
        'x,y,a,b,angle\n"1,5","2,25","0,5","0,125",30\n"1.200,5",7,"0,75","0,5",-45',
        "sep=;\nx;y;a;b;angle\n1,500;2,250;0,500;0,125;30\n1 200,5;7;0,75;0,5;-45",
        "x,y,a,b,angle\nmm,mm,nm,nm,-\n.0015,.00225,500,125,30\n1.2005,.007,750,500,-45",
        "x,y,a,b,angle\n1.5,2.25,500 nm,125 nm,30°\n1200.5,7,0.75 µm,0.5 µm,-45°",
        '"x\n(µm)",y (um),a (um),b (um),angle\n1.5,2.25,0.5,0.125,30\n1200.5,7,0.75,0.5,-45',
        'x,y,a,b,angle,note\n1.5,2.25,0.5,0.125,30,"\n1200.5,7,0.75,0.5,-45,"',
        "x,y,a,b,angle,note\n1.5,2.25,0.5,0.125,30,odd\n1200.5,7,0.75,0.5,-45\nEnd of report",
        "x y a b angle\n1 1.5 2.25 0.5 0.125 30\n2 1200.5 7 0.75 0.5 -45",
        "x,y,a,b,angle\n1.5,2.25,0.5,0.125,30\nx,y,a,b,angle\n1200.5,7,0.75,0.5,-45",
        "Angle,Minor,Major,Y,X, \n30,0.25,1,97.75,1.5,1\n-45,1,1.5,93,1200.5,2",
        " ,Label,X,Y,Major,Minor,Angle\n1,,1.5,97.75,1,.25,30\n2,,1200.5,93,1.5,1,-45\n"
        "3,Mean,601,95,1.25,.6,-7\n4,SD,1,1,1,1,1\n5,Min,1,1,1,1,1\n6,Max,1,1,1,1,1",
    ],
)
def test_habits_of_people_and_programs_change_nothing(text):
    assert_allclose(particles(text), TWO, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no table"),
        ("x,y,a,b,angle", "no rows"),
        ("x,y,width,height,theta\n1,2,3,4,5", "width"),
        ("p,q,u,v,w\n1,2,3,4,5", "p, q, u"),
        ("1,2,3,4", "column 1, column 2"),
        ("x,y,radius,aspect\n1,2,3,4", "aspect"),
        ("x,y,a,b,major,minor,angle\n1,2,3,4,6,8,5", "Both a and major"),
        ("x,y,a,b,angle,X\n1,2,3,4,5,6", "two columns named x"),
        ("x,y,a,b,angle\n1,5,2,5,3,4,5", "line 2.*decimal commas"),
        ("x y a b angle area\n1 2 3 4 5 6\n1 2 4 5 6", "line 3"),
        ("x,y,a,b,angle\n1,2,3,4,5\n#N/A,2,3,4,5", "line 3.*#N/A"),
        ("x,y,a,b,angle\n1,2,3,4,5\n1;2;3;4;5", "line 3"),
        ("x,y,a,b,angle\n1,2,3,nan,5", "line 2: b"),
        ("x,y,a,b,angle\n1,2,3,1e999,5", "line 2: b"),
        ("9,9,3,4,5\nx,y,a,b,angle\n1,2,3,4,5", "line 1.*above the header"),
        ("n,x,y,a,b,angle\nMean,1,2,3,4,5\n7,1,2,3,4,5", "line 2.*summary"),
        ("x\ty\ta\tb\tangle\n1,200\t850\t30\t40\t5", "decimals or thousands"),
        ("x;y;a;b;angle\n1.200;850;30;40;5", "decimals or thousands"),
        ("x;y;a;b;angle\n1,200;8.5;30;40;5", "decimals or thousands"),
        ("x (furlong),y,a,b,angle\n1,2,3,4,5", "furlong"),
        ("x (mm),y (mm),a,b,angle\n1,2,3,4,5", "a has none"),
        ("x (deg),y,a,b,angle\n1,2,3,4,5", "must be a length"),
        ("x [px],y [px],a [px],b [px],angle\n1,2,3,4,5", "pixel_size"),
        ("x,y,a,b,angle\n1,2,3 mm,4,5\n1,2,3,4,5", "line 3.*lacks the unit"),
        ("X,Y,Major,Minor,Angle\n1,2,0,0,0", "not square"),
        (
            "centroid-0,centroid-1,major_axis_length,minor_axis_length,orientation\n1,2,4,3,45",
            "degrees",
        ),
    ],
)
def test_what_is_open_to_doubt_is_refused_with_its_cause(text, cause):
    with pytest.raises(TableError, match=f"t.csv.*{cause}"):
        particles(text)


def test_three_decimals_throughout_are_not_thousands():
    read = particles("X\tY\tMajor\tMinor\tAngle\n20,892\t36,030\t31,312\t12,508\t148,155")
    assert_allclose(read, [[20.892, 100 - 36.03, 15.656, 6.254, 148.155]])


def test_a_table_with_a_unit_is_not_scaled_by_pixels_too():
    with pytest.raises(TableError, match="pixel_size"):
        particles("x (um),y (um),radius (um)\n1,2,3", Lengths("um", pixel_size=0.5))


def test_the_convention_is_said(caplog):
    with caplog.at_level(logging.INFO):
        particles("X,Y,Major,Minor,Angle\n1,2,4,3,0")
    assert "ImageJ" in caplog.text and "y down" in caplog.text


def test_sizes_can_be_sampled_from_a_table_without_centres():
    file = TextFile("t.csv", "label,axis_major_length,axis_minor_length\n1,8,4")
    assert_array_equal(read_semi_axes(file, Lengths("um", pixel_size=0.5)), [[2, 1]])


def test_an_angle_by_another_name_is_not_passed_over():
    with pytest.raises(TableError, match="theta"):
        read_positions(TextFile("t.csv", "x,y,theta\n1,2,30"), MICRONS, height=9)


def test_an_outline_needs_no_header():
    points = read_outline(TextFile("t.txt", "0\t0\n2,5\t0\n0\t1"), MICRONS)
    assert_array_equal(points, [[0, 0], [2.5, 0], [0, 1]])


def test_measurements_are_converted_to_the_units_of_the_case():
    text = (
        "Sample;SiC.Volume fraction (%);SiC.radius [mm];SiC.interface_conductance (MW/m²K);"
        "Measured (W cm-1 K-1);Remark\n1;58;0,02;72,5;2,19;dense"
    )
    expected = {
        "SiC.volume_fraction": 0.58,
        "SiC.radius": 20,
        "SiC.interface_conductance": 72.5e6,
        "measured": 219,
    }
    columns = read_measurements(TextFile("t.csv", text), "um")
    assert {key: values[0] for key, values in columns.items()} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("Probe;Anteil (%);λ (W/cm K)\nA;58;2,19", ("Anteil", "λ")),
        ("Probe;Anteil (%);λ (W/cm K)\nA;58;2,19", (2, 3)),
        ("0.58 219\n0.58 219", (1, 2)),
        ("vf,Measured,corrected\n0.58,200,219", ("vf", "corrected")),
        ("SiC.volume_fraction,Lot,k\n0.58,7,219", (None, "k")),
    ],
)
def test_the_columns_of_measurements_can_be_named(text, columns):
    keys = ("SiC.volume_fraction", "measured")
    naming = Naming({key: column for key, column in zip(keys, columns, strict=True) if column})
    read = read_measurements(TextFile("t.csv", text), "um", naming)
    first = {key: values[0] for key, values in read.items()}
    assert first == pytest.approx({"SiC.volume_fraction": 0.58, "measured": 219})


def test_a_column_of_measurements_that_is_not_named_is_not_left_out_in_silence(caplog):
    read_measurements(TextFile("t.csv", "vf,k\n0.58,219"), "um", Naming({"measured": "k"}))
    assert "left out the column vf" in caplog.text


def test_a_conductance_is_not_taken_for_a_conductivity():
    with pytest.raises(TableError, match=r"W/\(m K\)"):
        read_measurements(TextFile("t.csv", "inclusions.radius,measured (W/m2K)\n1,2"), "um")


@pytest.mark.parametrize(
    ("content", "cause"), [(b"PK\x03\x04\x14\0", "as CSV"), (b"\x89PNG\r\n\x1a\n\0\r", "not text")]
)
def test_files_that_are_not_text_are_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        TextFile.read(write("table.xls", content))


@pytest.mark.parametrize(
    ("text", "fix"),
    [
        (" ,Area,Mean,Min,Max\n1,20,9,8,12\n2,30,9,7,11", "Fit ellipse"),
        (" \tArea\tMean\tMin\tMax\n7\t20\t9\t8\t12", "Fit ellipse"),
        ("Area Mean Min Max\n1 20 9 8 12\n2 30 9 7 11", "Fit ellipse"),
    ],
)
def test_four_other_columns_and_an_unnamed_index_are_not_taken_for_ellipses(text, fix):
    with pytest.raises(TableError, match=fix):
        particles(text)


@pytest.mark.parametrize(("lowest", "warned"), [(20, True), (90, False), (120, True)])
def test_an_image_that_does_not_match_its_cell_is_told(caplog, lowest, warned):
    particles("X,Y,Major,Minor,Angle" + "".join(f"\n5,{y},2,1,0" for y in (4, 9, 14, lowest)))
    assert ("cell.size" in caplog.text) == warned


@pytest.mark.parametrize(
    ("typed", "fix"),
    [("Resultats.csv", "mean Résultats.csv"), ("a", "mean a.toml"), ("C:\temp", "with /")],
)
def test_a_mistyped_path_gets_its_fix(write, typed, fix):
    write("Résultats.csv", "")
    write("a.toml", "")
    with pytest.raises(InputError, match=fix):
        TextFile.read(typed)
