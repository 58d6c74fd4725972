"""The dock itself: opening and saving studies, above the tabs."""

from __future__ import annotations

import itertools
import shutil
from pathlib import Path

from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QApplication,
    QFileDialog,
    QMessageBox,
    QPushButton,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ..doctor.dialog import DoctorDialog
from ..install.panel import EnginePanel
from ..runs.project_memory import ProjectMemory
from ..toolkit import plugin_display_name, profile_path, tr
from .candidates.candidates_tab import CandidatesTab
from .forms.controls import Controls
from .inputs.cores import Cores
from .inputs.demand_tab import DemandTab
from .inputs.model_tab import ModelTab
from .inputs.money_tab import MoneyTab
from .inputs.transit_tab import TransitTab
from .results.results_tab import ResultsTab
from .run.run_tab import RunTab
from .widgets import as_tip, bring_into_view, plain_label, side_by_side, stack
from .workbench import Workbench

_SAMPLE = Path(__file__).parent.parent / "sample_project"


class Dock(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(plugin_display_name())
        self.setObjectName("DndpDock")
        self.bench = bench = Workbench(iface)
        self.engine, self.message, self.tabs = EnginePanel(), plain_label(), QTabWidget()
        self.model, self.demand, self.transit = ModelTab(bench), DemandTab(bench), TransitTab(bench)
        self.candidates, self.run, self.results = (
            CandidatesTab(bench),
            RunTab(bench),
            ResultsTab(bench),
        )
        self.money = MoneyTab(bench)
        tabs = {
            tr("Model"): self.model,
            tr("Demand"): self.demand,
            tr("Transit"): self.transit,
            tr("Candidates"): self.candidates,
            tr("Money"): self.money,
            tr("Run"): self.run,
            tr("Results"): self.results,
        }
        for title, tab in tabs.items():
            self.tabs.addTab(tab, title)
        # Narrow, so that all seven fit on a laptop.
        self.tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 5px 5px; }")
        self.tabs.setUsesScrollButtons(False)
        self.sample_button = QPushButton(tr("Open sample"), clicked=lambda: self._open_sample())
        self.doctor = DoctorDialog(self)
        self.doctor_button = QToolButton(
            text=tr("Doctor"),
            toolTip=tr("A report of this computer and the engine, to send with a question"),
            clicked=lambda: self.doctor.examine(self.engine.last_failure),
        )
        self.new_button = QPushButton(tr("New..."), clicked=lambda: self._ask(is_new=True))
        self.open_button = QPushButton(tr("Open..."), clicked=lambda: self._ask(is_new=False))
        self.save_button = QPushButton(tr("Save"), clicked=lambda: bench.save())
        of_files = self.new_button, self.open_button, self.save_button
        for button in of_files:
            # The style's own least width would widen the whole dock.
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(button.text()) + 16)
        buttons = side_by_side(*of_files, self.sample_button, self.doctor_button)
        self.setWidget(QWidget())
        layout = stack(QVBoxLayout(self.widget()), self.engine, buttons, self.message)
        layout.addWidget(self.tabs, 1)
        layout.addStretch()
        # Not disabled: in boxes that start so, Qt keeps the hints too faint to read.
        self.tabs.hide()
        self._say(tr("Start a new study, open one, or try the sample."))
        bench.said.connect(self._say)
        bench.checked.connect(lambda _: self.tabs.setCurrentWidget(self.run))
        bench.finished.connect(lambda *_: self.tabs.setCurrentWidget(self.results))
        bench.document.changed.connect(self._show_study)
        QApplication.instance().applicationStateChanged.connect(self._look_again)
        self._network = ""  # the source of the layer that is on the map
        self._discarded: object = None  # the study's keys when the user chose not to save them
        self._memory = ProjectMemory(bench.runs)
        self._memory.recalled.connect(self._restore)
        self._memory.recall()

    def open_study(self, path: Path) -> bool:
        self._say("")
        try:
            self.bench.document.open(path)
        except (OSError, ValueError) as error:
            self._say(tr("{} cannot be opened: {}", path, error))
            return False
        if self.engine.is_ready():
            self.bench.read_inventory()
        return True

    def may_quit(self, *, can_cancel: bool = True) -> bool:
        """QGIS unloads the plugin after it has asked whether to quit, which must not ask again."""
        if not can_cancel and self._discarded == self.bench.document.get():
            return True
        may_quit = self._may_leave(can_cancel=can_cancel)
        self._discarded = self.bench.document.get() if may_quit else None
        return may_quit

    def shut_down(self) -> None:
        QApplication.instance().applicationStateChanged.disconnect(self._look_again)
        self._memory.shut_down()
        self.bench.shut_down()
        Cores.of(self.bench).shut_down()
        self.engine.shut_down()
        self.doctor.shut_down()
        self.candidates.shut_down()

    def _look_again(self, state: Qt.ApplicationState) -> None:
        """The user may be back from editing the study or an input, or from deleting a run."""
        if state == Qt.ApplicationState.ApplicationActive:
            self.bench.follow_file()
            if self.results.isVisible():
                self.bench.runs.refresh()

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def _show_study(self) -> None:
        document = self.bench.document
        name = document.path.name + "*" * document.has_edits if document.path else ""
        self.setWindowTitle(f"{plugin_display_name()}: {name}")
        self.tabs.setVisible(document.path is not None)
        self.save_button.setToolTip(as_tip(str(document.path)) if document.path else "")
        network = self.bench.network_layer("links")
        if (source := network.source() if network is not None else "") != self._network:
            self._network = source
            bring_into_view(self.bench.iface.mapCanvas(), network)

    def _restore(self, study: Path, run_folder: Path | None) -> None:
        document, runs = self.bench.document, self.bench.runs
        is_open = document.path is not None and document.path.resolve() == study.resolve()
        if not is_open and not self._may_leave():
            self._say(tr("This QGIS project is of another study: {}", study))
        elif is_open or self.open_study(study):
            self._show_study()
            if run_folder is not None and runs.show(run_folder):
                self.tabs.setCurrentWidget(self.results)

    def _may_leave(self, *, can_cancel: bool = True) -> bool:
        # What is being typed is an edit too, whether or not it can be read.
        is_all_read = Controls.of(self.bench.document).confirm()
        if is_all_read and not self.bench.document.has_edits:
            return True
        button = QMessageBox.StandardButton
        choices = button.Save | button.Discard | (button.Cancel if can_cancel else button.NoButton)
        question = tr("Save the open study first?")
        answer = QMessageBox.question(self, plugin_display_name(), question, choices)
        return self.bench.save() if answer == button.Save else answer == button.Discard

    def _ask(self, *, is_new: bool) -> None:
        choose = QFileDialog.getSaveFileName if is_new else QFileDialog.getOpenFileName
        start = str(path.parent) if (path := self.bench.document.path) else ""
        if not (self._may_leave() and (name := choose(self, tr("Study file"), start, "*.toml")[0])):
            return
        if is_new:
            self.bench.document.begin(Path(name if name.endswith(".toml") else f"{name}.toml"))
            self.tabs.setCurrentWidget(self.model)
        else:
            self.open_study(Path(name))

    def _open_sample(self) -> None:
        """A fresh copy each time, outside the plugin's folder, which upgrades delete."""
        if not self._may_leave():
            return
        folders = (Path(profile_path("dndp", f"sample-{n}")) for n in itertools.count(1))
        try:
            folder = shutil.copytree(_SAMPLE, next(each for each in folders if not each.exists()))
        except OSError as error:
            self._say(tr("The sample cannot be copied: {}", error))
            return
        if self.open_study(folder / "study.toml") and folder.name != "sample-1":
            self._say(tr("This is a fresh copy. Your earlier ones are in {}.", folder.parent))
        self.tabs.setCurrentWidget(self.run)
