"""Files are replaced whole or not at all, and tables are safe to open."""

import csv
import json

import numpy as np
import pytest

from studies.output import files


def test_a_failure_half_way_keeps_the_old_file(tmp_path):
    def rows():
        yield [1.0]
        raise OSError(28, "No space left on device")

    path = tmp_path / "results.csv"
    path.write_text("old")
    with pytest.raises(OSError, match=r"results\.csv"):
        files.write_csv(path, ["k"], rows())
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_numbers_keep_every_digit_and_text_stays_text(tmp_path):
    numbers = [np.float64(1) / 3, -5e-324, np.int64(-7)]
    files.write_csv(tmp_path / "t.csv", ["@a", "µ", "c"], [numbers, ["=1+1", " -x", 'a,"b"\nc']])
    header, first, second = csv.reader((tmp_path / "t.csv").read_text("utf-8").splitlines())
    assert header == ["'@a", "µ", "c"]
    assert [float(cell) for cell in first] == numbers
    assert second == ["'=1+1", "' -x", 'a,"b" c']


def test_json_is_strict():
    text = files.as_json({"k": np.array([1.5, np.inf, np.nan])})
    assert json.loads(text, parse_constant=pytest.fail) == {"k": [1.5, "inf", None]}
