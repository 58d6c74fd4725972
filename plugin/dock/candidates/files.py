"""Choosing the study's files of candidates, and another one to import."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from ...candidates.units import NETWORK, STANDARD, doubtful_columns
from ...study.document import StudyDocument
from ...toolkit import tr
from ..forms.form import StudyForm

_PATTERNS = "*.gpkg *.csv *.tsv *.txt *.xlsx *.xlsm *.shp *.geojson;;*"


class CandidateFiles(QWidget):
    def __init__(self, document: StudyDocument) -> None:
        super().__init__()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 6, 6, 6)
        for section, title in (("design", tr("Road projects")), ("lanes", tr("Bus lanes"))):
            for widget in _section_widgets(document, section, title):
                layout.addWidget(widget)
        layout.addStretch()


def _section_widgets(document: StudyDocument, section: str, title: str) -> list[QWidget]:
    file, hints = (StudyForm(document, lambda: (section,)) for _ in range(2))
    file.file(title, "candidates", _PATTERNS)
    hints.text(tr("Layer or sheet"), "layer", tr("The only one"))
    hints.text(tr("Encoding"), "encoding", tr("Detected"))
    hints.choice(tr("Decimal mark"), "decimal", lambda: (".", ","))
    hints.choice(tr("Units"), "units", lambda: (STANDARD, NETWORK))
    fold = QgsCollapsibleGroupBoxBasic(tr("How to read it"))
    QVBoxLayout(fold).addWidget(hints)
    fold.setCollapsed(True)
    return [file, fold]


class ImportDialog(QDialog):
    def __init__(self, document: StudyDocument, parent: QWidget) -> None:
        super().__init__(parent, windowTitle=tr("Import projects"), minimumWidth=420)
        self.file, self.decimal, self.units = QgsFileWidget(), QComboBox(), QComboBox()
        self.file.setFilter(_PATTERNS)
        self.layer = QLineEdit(placeholderText=tr("The only one"))
        self.encoding = QLineEdit(placeholderText=tr("Detected"))
        for title, mark in ((tr("Detected"), None), (tr("Point"), "."), (tr("Comma"), ",")):
            self.decimal.addItem(title, mark)
        self.units.addItem("", None)
        self.units.addItem(tr("Minutes, km/h, and PCE for all lanes"), STANDARD)
        self.units.addItem(tr("The network's"), NETWORK)
        choices = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QFormLayout(self)
        layout.addRow(tr("File"), self.file)
        if doubtful_columns(document):
            layout.addRow(tr("Units"), self.units)
        layout.addRow(tr("Layer or sheet"), self.layer)
        layout.addRow(tr("Encoding"), self.encoding)
        layout.addRow(tr("Decimal mark"), self.decimal)
        layout.addRow(buttons)

    def path(self) -> Path | None:
        return Path(self.file.filePath()) if self.file.filePath() else None

    def keys(self) -> dict[str, Any]:
        texts = {"layer": self.layer.text(), "encoding": self.encoding.text().strip()}
        return {**texts, "decimal": self.decimal.currentData(), "units": self.units.currentData()}
