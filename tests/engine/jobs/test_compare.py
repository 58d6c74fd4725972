import json
from xml.etree import ElementTree

import pytest
from command_line import dndp
from study_files import TODAY, column, write_town


def test_methods_stand_side_by_side(tmp_path):
    methods = "auto,greedy,bb-alpha,bb-benders"
    run = dndp("compare", write_town(tmp_path), "--methods", methods, "--out", tmp_path / "out")
    assert run.exit_code == 0
    comparison = json.loads((tmp_path / "out/comparison.json").read_text())
    rows = comparison["methods"]
    assert column(rows, "method") == ["auto", "greedy", "bb-benders"]
    assert column(rows, "status") == ["optimal", "feasible", "optimal"]
    assert rows[0]["history"][0]["best"] == pytest.approx(TODAY)
    assert rows[0]["history"][-1]["best"] == pytest.approx(TODAY - 3000)
    assert column(comparison["left_out"], "method") == ["bb-alpha"]
    assert "bb-alpha did not run" in run.stdout
    assert ElementTree.parse(tmp_path / "out/comparison.svg").getroot().tag.endswith("svg")


@pytest.mark.parametrize(("more", "flags"), [("", ["--methods", "atuo"]), ("bugdet = 1", [])])
def test_bad_input_ends_a_comparison(tmp_path, more, flags):
    run = dndp("compare", write_town(tmp_path, more), *flags, "--out", tmp_path / "out")
    assert run.exit_code == 2
    assert "Did you mean" in run.stderr
    assert not (tmp_path / "out").exists()
