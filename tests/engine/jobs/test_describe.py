"""What the panel is told of a file of candidates."""

import openpyxl

from dndp_core.jobs.describe.candidates import describe_candidates
from dndp_core.jobs.describe.request import Request


def described(path, **hints):
    return describe_candidates(Request(path.parent / "s.toml", {}, {"candidates": path, **hints}))


def test_a_number_with_two_readings_is_a_fault_until_the_mark_is_given(tmp_path):
    (path := tmp_path / "c.csv").write_text("project;action;cost;toll\nA;close;1.500;2,250\n")

    unknown, known = described(path), described(path, decimal=",")

    assert len(unknown["faults"]) == 2
    assert unknown["rows"][0]["cells"]["cost"] == "1.500"
    (row,) = known["rows"]
    assert not known["faults"]
    assert (row["cells"]["cost"], row["cells"]["toll"]) == (1500, "2,250")
    assert (row["numbers"], row["doubtful"]) == ({"toll": 2.25}, ["toll"])


def test_turns_without_a_column_of_penalties_are_not_taken_for_bans(tmp_path):
    (path := tmp_path / "c.csv").write_text("project,action,cost,via_node,delay\nA,turn,1,4,2\n")

    assert "'penalty' is missing" in described(path)["faults"][0]


def test_a_workbook_keeps_names_that_are_numbers_and_long_ids(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Project", "Action", "Link ID", "Cost", "Life"])
    book.active.append([12, "close", str(2**60 + 1), 0.125, 40])
    book.save(path := tmp_path / "c.xlsx")

    cells = described(path)["rows"][0]["cells"]

    assert (cells["project"], cells["link_id"], cells["cost"]) == ("12", 2**60 + 1, 0.125)
    assert float(cells["life"]) == 40
