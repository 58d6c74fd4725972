"""The panel has no rows for curves and types, but it mentions them and keeps them."""

from qgis.PyQt.QtWidgets import QLabel

TYPES = """\
[network.delay.types.3]
function = "curve"
points = [[0, 1], [1, 1.6]]  # measured
"""


def test_types_are_mentioned_and_survive_an_edit(tmp_path, qgis_iface):
    from dndp.dock.inputs.model_tab import ModelTab
    from dndp.dock.workbench import Workbench

    bench = Workbench(qgis_iface)
    path, document = tmp_path / "study.toml", bench.document
    path.write_text(f'format = 1\n[network.delay]\nby = "lanes"\n{TYPES}')
    tab = ModelTab(bench)
    document.open(path)
    document.set("network", "delay", "alpha", value=0.5)
    document.save()
    document.open(path)

    notes = [label.text() for label in tab.findChildren(QLabel)]
    assert "The study file has other functions for lanes: 3." in notes
    assert TYPES in path.read_text()
    assert document.get("network", "delay", "alpha") == 0.5
