"""The panel draws in minutes and whole capacities, whatever the network's units are."""

import pytest
from plugin_support import run
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry

pytestmark = pytest.mark.usefixtures("qgis_new_project")

WIDER = {"project": "wider", "action": "change", "link_id": 419, "capacity": 9000, "cost": 1}


def store_of(sample, candidates):
    from dndp.candidates.store import CandidateStore
    from dndp.study.document import StudyDocument

    document = StudyDocument()
    document.open(sample / "study.toml")
    document.set("network", "capacity_per_lane", value=True)
    document.set("design", "candidates", value=candidates)
    return document, CandidateStore(document, "design")


def draw(store):
    line = QgsGeometry.fromWkt("LINESTRING (0 0, 1 1)")
    store.add([(WIDER, line)], QgsCoordinateReferenceSystem("EPSG:4326"))


def test_a_new_layer_states_its_units(sample_copy, tmp_path):
    document, store = store_of(sample_copy, None)
    draw(store)
    document.save()

    assert document.get("design", "units") == "standard"
    assert run("check", tmp_path / "out", STUDY=str(document.path))["ERRORS"] == 0


def test_nothing_is_drawn_into_a_layer_of_the_networks_units(sample_copy):
    from dndp.candidates.store import CandidateError

    document, store = store_of(sample_copy, "candidates.gpkg")
    document.set("design", "units", value="network")
    count = store.layer().featureCount()

    with pytest.raises(CandidateError, match="network's units"):
        draw(store)
    assert store.layer().featureCount() == count
