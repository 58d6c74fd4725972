import json
import shutil

from plugin_support import REPOSITORY, layer_named
from qgis.core import QgsProject


def test_showing_another_plan_leaves_the_geopackage_as_it_is(tmp_path):
    """Once the file is in write-ahead mode, its layers can go blank in QGIS 3.44."""
    from dndp.results.run_layers import RunLayers

    folder = shutil.copytree(REPOSITORY / "tests/released/0.1.0/town/results", tmp_path / "out")
    best, second, *_ = json.loads((folder / "result.json").read_text())["plans"]
    QgsProject.instance().clear()
    layers = RunLayers(folder, "design")
    before = (folder / "results.gpkg").read_bytes()

    layers.show_plan(second, "2")

    shown = {each["project"] for each in layer_named("Shown plan: 2").getFeatures()}
    assert shown == set(second["selected"]) != set(best["selected"])
    assert not list(folder.glob("*-wal"))
    assert (folder / "results.gpkg").read_bytes() == before
    QgsProject.instance().clear()
