"""A sheet of an .xlsx workbook gives what the same table gives as text."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpyxl.chart import BarChart

from microstructures import InputError, TableError
from studies import make_case, make_study
from studies.readers import workbook
from studies.readers.tables import TextFile, read_measurements
from studies.sweep.folder.manifest import changes, manifest

CURVE = [["Size (µm)", "Passing (%)"], [2, 0], [8, 10], [32, 100]]


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save_sheets(number_format=None, **sheets):
        book = openpyxl.Workbook()
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
            for cell in sheet["B"] if number_format else ():
                cell.number_format = number_format
        book.save("t.xlsx")

    return save_sheets


def keys_of(*families):
    inclusions = [{"conductivity": 5} | family for family in families]
    return {"cell": {"length_unit": "um"}, "matrix": {"conductivity": 1}, "inclusions": inclusions}


def test_the_only_sheet_with_data_is_read_without_loss(save):
    rows = [[1.234, 1200, 1 / 3, 1e-3, -45], [50, 7, 0.125, 0.1, 0]]
    header = ["x", "y", "a", "b", "angle\n(°)", "note"]
    save(Data=[["Lot 3; 1,5 % SiC"], [], header, [*rows[0], "2,5"], rows[1]])
    keys = keys_of({"particles": "t.xlsx"}) | {"cell": {"size": 2000}}
    placed = make_case(keys).families[0].placed
    assert_array_equal(placed.centres, [row[:2] for row in rows])
    assert_array_equal(placed.scales, [row[2:4] for row in rows])


def test_each_family_reads_its_own_sheet(save):
    save(Fine=[["radius"], [1]], Coarse=[["radius"], [7]])
    sheets = ({"sample_from": {"file": "t.xlsx", "sheet": sheet}} for sheet in ("coarse", 2))
    assert [family.sizes.radii[0] for family in make_case(keys_of(*sheets)).families] == [7, 1]


@pytest.mark.parametrize("sizes", ["t.xlsx", {"file": "t.xlsx", "sheet": "Run 3"}])
def test_a_sheet_is_never_guessed(save, sizes):
    save(One=CURVE, Two=CURVE)
    with pytest.raises(TableError, match=r'(?s)"One", "Two".*{ file = "t.xlsx", sheet = "\?" }'):
        make_case(keys_of({"sizes": sizes}))


@pytest.mark.parametrize(("stored", "number_format"), [(0.58, "0%"), (58, '0"%"'), (58, "0.0")])
def test_a_percentage_is_read_as_it_is_shown(save, stored, number_format):
    save(number_format, Data=[["measured", "inclusions.volume_fraction (%)"], [219, stored]])
    columns = read_measurements(TextFile.read("t.xlsx"), "um")
    assert_allclose(columns["inclusions.volume_fraction"], [0.58])


@pytest.mark.parametrize(
    ("cell", "message"), [("=2*2", "cell A3.*no saved result"), ("#N/A", "line 3.*#N/A")]
)
def test_a_cell_without_a_number_is_not_passed_over(save, cell, message):
    save(Data=[["radius"], [1], [cell], [2]])
    with pytest.raises(TableError, match=message):
        make_case(keys_of({"sample_from": "t.xlsx"}))


def test_other_archives_and_oversized_workbooks_are_refused(save, monkeypatch):
    with zipfile.ZipFile("t.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    with pytest.raises(InputError, match=r"not an \.xlsx"):
        TextFile.read("t.ods")
    save(Data=CURVE)
    monkeypatch.setattr(workbook, "LARGEST_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        TextFile.read("t.xlsx")


def test_a_sweep_notices_an_edited_sheet_but_not_another_one(save):
    def described(**sheets):
        save(**sheets)
        sizes = {"file": "t.xlsx", "sheet": "Data"}
        keys = keys_of({"sizes": sizes, "count": 4, "volume_fraction": 0.1})
        return manifest(make_study(keys | {"sweep": {"inclusions.conductivity": [2, 3]}}))

    before = described(Data=CURVE)
    assert not list(changes(before, described(Data=CURVE, Notes=[["dried"]])))
    edited = described(Data=[*CURVE[:2], [8, 20], CURVE[3]])
    assert list(changes(before, edited)) == ["t.xlsx, sheet 'Data' has changed"]


@pytest.mark.parametrize(("unit", "resumes"), [("µm", True), ("mm", False)])
def test_a_sweep_of_0_2_0_resumes_if_the_unit_that_it_ignored_converts_nothing(save, unit, resumes):
    """That release read the sheet as it is without its number formats."""
    family = {"sizes": "t.xlsx", "count": 4, "volume_fraction": 0.1}
    keys = keys_of(family) | {"sweep": {"inclusions.conductivity": [2, 3]}}
    save(Data=[["Size", "Passing (%)"], *CURVE[1:]])
    as_0_2_0_saw_it = manifest(make_study(keys))
    book = openpyxl.load_workbook("t.xlsx")
    for cell in book["Data"]["A"][1:]:
        cell.number_format = f'0.0 "{unit}"'
    book.save("t.xlsx")
    assert any(changes(as_0_2_0_saw_it, manifest(make_study(keys)))) != resumes


def radii_from(save, rows, separator, column):
    """Through a workbook if there is no separator."""
    name = "t.csv" if separator else "t.xlsx"
    if separator:
        text = "\n".join(separator.join(map(str, row)) for row in rows)
        Path(name).write_text(text, encoding="utf-8")
    else:
        save(Data=rows)
    case = make_case(keys_of({"sample_from": {"file": name, "radius": column}}))
    return case.families[0].sizes.radii.tolist()


@pytest.mark.parametrize("separator", [None, "\t", ";", ", "])
@pytest.mark.parametrize("column", ["size", 2])
@pytest.mark.parametrize(
    "rows",
    [
        [["Sample", "size", "Image name"], ["SiC 40", 10.5, "a"], ["SiC 40", 12.5, "b"]],
        [["Sample", "size", "Image name"], ["SiC", 10.5, "left 1"], ["SiC 40", 12.5, "top"]],
        [["Particle no", "size", "Slide"], [1, 10.5, "3 left"], [2, 12.5, "4 left"]],
        [["Label", "size"], ["Grain 1", 10.5], ["Grain 2", 12.5]],
        [["Sample", "size"], ["A", 10.5], ["B", 12.5]],
    ],
)
def test_a_label_is_taken_neither_for_a_number_nor_for_a_heading(save, rows, column, separator):
    assert radii_from(save, rows, separator, column) == [10.5, 12.5]


def test_a_row_with_data_in_the_numbered_columns_is_not_dropped_as_a_header(save):
    rows = [["Sample", "Lot", "Run", "size"], ["SiC", "old", 1, 10.5], ["SiC", 3, 2, 12.5]]
    with pytest.raises(TableError, match=r"line 2.*by their headings"):
        radii_from(save, rows, ",", 4)
    assert radii_from(save, rows, ",", "size") == [10.5, 12.5]


def edit_workbook(pattern, replacement):
    """Change the XML of t.xlsx, to make what openpyxl does not write."""
    with zipfile.ZipFile("t.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(re.search(pattern, part) for part in parts.values())
    with zipfile.ZipFile("t.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, re.sub(pattern, replacement, part))


def save_formulas(save, rows, results):
    save(Data=rows)
    remaining = iter(results)
    edit_workbook(r"<v ?/>|<v></v>", lambda _: f"<v>{next(remaining)}</v>")


def sampled_radii(**naming):
    case = make_case(keys_of({"sample_from": {"file": "t.xlsx", **naming}}))
    return case.families[0].sizes.radii.tolist()


def test_zeros_that_stand_in_for_results_are_refused(save):
    save_formulas(save, [["radius", "half"], [1, 0.5], ["=2*B3", 2], [3, 1.5]], [0])
    with pytest.raises(TableError, match=r"cell A3.*no saved result"):
        sampled_radii(radius=1)
    assert sorted(sampled_radii(radius="half")) == [0.5, 1.5, 2]


def test_a_first_row_without_results_is_not_taken_for_a_header(save):
    save(Data=[["=1+1", "=2+2"], [1, 2], [3, 4]])
    with pytest.raises(TableError, match="cell B1"):
        sampled_radii(radius=2)


@pytest.mark.parametrize("results", [(0, 0), (0, 30)])
def test_a_result_that_is_really_zero_is_read(save, results):
    rows = [["x", "y", "a", "b", "angle"], [3, 3, 2, 1, "=1-1"], [8, 8, 2, 1, "=F3"]]
    save_formulas(save, rows, results)
    if not any(results):
        edit_workbook('fullCalcOnLoad="1"', "")  # as a spreadsheet program saves it
    case = make_case(keys_of({"particles": "t.xlsx"}) | {"cell": {"size": 20}})
    assert_array_equal(case.families[0].placed.angles, results)


@pytest.mark.parametrize(
    ("number_format", "stored"),
    [
        ('0.0 "mm"', 0.002),
        (r"0\ \n\m", 2000),
        ("0.000 [$mm]", 0.002),
        ('#,##0.00" nm";[Red]\\-#,##0.00" nm";"-"', 2000),
        ('0.0E+00"m"', 2e-6),
        ('General" nm"', 2000),
        ('0.0,"µm"', 2000),
        ("#,##0.00_);(#,##0.00)", 2),
    ],
)
def test_a_unit_in_the_number_format_is_converted(save, caplog, number_format, stored):
    save(number_format, Data=[["label", "radius"], ["A", stored]])
    assert sampled_radii() == pytest.approx([2])
    assert "format" not in caplog.text


def test_a_number_format_that_may_be_another_unit_is_not_passed_over(save, caplog):
    save('0 "mil"', Data=[["label", "radius"], ["A", 2]])
    sampled_radii()
    assert 'format shows "mil"' in caplog.text
    save('0 "mm"', Data=[["label", "radius (um)"], ["A", 2]])
    with pytest.raises(TableError, match="second unit"):
        sampled_radii()


def test_sheets_of_words_are_passed_over(save):
    save(Notes=[["Lot 3", "dried"]], Data=[["radius"], ["7"]], More=[["Measured in 2024"]])
    assert sampled_radii() == [7]


@pytest.mark.parametrize(("number", "radius"), [(1, 5), (2, 5), (3, 7)])
def test_sheets_are_counted_as_their_tabs_are(save, caplog, number, radius):
    save(One=[["radius"], [5]], Two=[["radius"], [7]])
    book = openpyxl.load_workbook("t.xlsx")
    del book["Sheet"]
    book.create_chartsheet("Chart", 0).add_chart(BarChart())
    book.save("t.xlsx")
    assert sampled_radii(sheet=number) == [radius]
    assert "by its name" in caplog.text


def test_a_sheet_that_is_too_long_is_refused_before_it_is_loaded(save):
    save(Data=[["radius"], [1]], Short=[["radius"], [7]])
    # Loading would fail on these cells with another message.
    rows = "<row><c><v>x</v></c></row>" * 600_000
    edit_workbook(r"(?<=<v>1</v></c></row>)", rows)
    with pytest.raises(TableError, match='more than 500,000 rows in the sheet "Data"'):
        sampled_radii()
    assert sampled_radii(sheet="Short") == [7]


def test_rows_that_hold_only_styles_do_not_count(save):
    save(Data=[["radius"], [1]])
    edit_workbook("</sheetData>", '<row><c s="0"/></row>' * 20 + "</sheetData>")
    assert workbook.workbook_text(Path("t.xlsx").read_bytes(), "t", None, 10) == "radius\n1"


@pytest.mark.parametrize("separator", [None, "\t", ";"])
def test_the_words_of_a_heading_are_not_spread_over_the_columns(save, separator):
    rows = [["", "radius max", "Count"], [1, 10.5, 3], [2, 12.5, 4]]
    assert radii_from(save, rows, separator, "radius max") == [10.5, 12.5]
    with pytest.raises(TableError, match="radius max, Count"):
        make_case(keys_of({"sample_from": "t.csv" if separator else "t.xlsx"}))
