"""Files as users bring them: each gives the known tensor, or is refused with the fix."""

import csv
import json

import numpy as np
import pytest

from tests.helpers import FORMS

BY_BOUNDARY_INTEGRALS = [[11.982149, -0.033311], [-0.033311, 11.308184]]
CONVENTIONS = {"imagej": "ImageJ", "imagej_tabs": "ImageJ", "regionprops": "scikit-image"}
_, *REFUSALS = csv.reader((FORMS / "refused/expected.csv").read_text().splitlines())


@pytest.mark.parametrize("case", sorted(FORMS.glob("tables/*.toml")), ids=lambda path: path.stem)
def test_a_table_gives_the_known_tensor_whichever_program_saved_it(kapitza, case):
    status, out, err = kapitza("solve", case, "--json", "--tolerance", 1e-7)
    assert status == 0
    # The tensor is known to six decimals, and the gap allows 1.2e-6 more.
    np.testing.assert_allclose(json.loads(out)["conductivity"], BY_BOUNDARY_INTEGRALS, 0, 2e-6)
    assert CONVENTIONS.get(case.stem, "semi-axes") in err


@pytest.mark.parametrize(("name", "word"), REFUSALS)
def test_bad_input_is_refused_with_one_message(kapitza, tmp_path, name, word):
    case = FORMS / "refused" / f"{name}.toml"
    status, out, err = kapitza("solve", case, "--plot", tmp_path / "cell.png")
    assert (status, out) == (2, "")
    assert err.startswith(f"Error: {case}: ") and err.count("Error:") == 1
    assert word in err.removeprefix(f"Error: {case}")
    assert not list(tmp_path.iterdir())
