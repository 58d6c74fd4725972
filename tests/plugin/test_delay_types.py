"""The panel has no rows for curves and types, but it mentions them and keeps them."""

from types import SimpleNamespace

from qgis.PyQt.QtWidgets import QLabel

TYPES = """\
[network.delay.types.3]
function = "curve"
points = [[0, 1], [1, 1.6]]  # measured
"""


def test_types_are_mentioned_and_survive_an_edit(tmp_path):
    from dndp.dock.input_tabs import ModelTab
    from dndp.study.document import StudyDocument

    path, document = tmp_path / "study.toml", StudyDocument()
    path.write_text(f'format = 1\n[network.delay]\nby = "lanes"\n{TYPES}')
    tab = ModelTab(SimpleNamespace(document=document, inventory={}))
    document.open(path)
    document.set("network", "delay", "alpha", value=0.5)
    document.save()
    document.open(path)

    notes = [label.text() for label in tab.findChildren(QLabel)]
    assert "The study file has other functions for lanes: 3." in notes
    assert TYPES in path.read_text()
    assert document.get("network", "delay", "alpha") == 0.5
