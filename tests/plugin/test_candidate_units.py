"""The panel works in minutes and whole capacities, whatever the network's units are."""

import pytest
from candidate_panel import shown_panel
from candidate_steps import add, click, middle, right_click, start


@pytest.fixture
def panel(qgis_iface, monkeypatch):
    with shown_panel(qgis_iface, monkeypatch) as panel:
        yield panel


def test_rows_are_written_in_the_units_of_their_file(panel, sample_copy):
    tab, document = panel.open(sample_copy / "study.toml"), panel.document
    document.set("network", "capacity_per_lane", value=True)
    document.set("network", "time_unit", value="s")
    roads = start(tab, "change", "links")
    click(tab, middle(roads.links[1091]))
    assert tab.maker.links.topLevelItem(0).text(2) == "3000 → 4500"

    # The sample's rows could be meant either way, and a guess would change them all.
    assert add(tab) is None and "which units" in tab.maker.hint.text()
    assert document.get("design", "units") is None

    document.set("design", "units", value="network")
    assert [(row["lanes"], row["capacity"]) for row in add(tab)] == [(3, 1500)] * 2
    start(tab, "new")
    click(tab, roads.nodes[3423], roads.nodes[3108])
    right_click(tab)
    hours = tab.maker.tool.sketch.kilometres / 50
    assert add(tab)[0]["time"] == pytest.approx(3600 * hours)

    document.set("design", "candidates", value=None)
    start(tab, "change", "links")
    click(tab, middle(roads.links[1091]))
    assert [row["capacity"] for row in add(tab)] == [4500] * 2
    assert document.get("design", "units") == "standard"
