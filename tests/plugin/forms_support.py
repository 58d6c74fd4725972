"""The panel's forms in a window the size of the dock, worked with real keys and clicks."""

from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QMessageBox, QTabWidget

LEFT = Qt.MouseButton.LeftButton


def click(button):
    assert button.isVisible() and button.isEnabled()
    QTest.mouseClick(button, LEFT, pos=QPoint(8, button.height() // 2))


def in_dialog(act):
    """Acts on the next modal dialog. One that stays open is closed, so that no test hangs."""

    def when_open():
        if (dialog := QApplication.activeModalWidget()) is None:
            return
        try:
            act(dialog)
        finally:
            if dialog.isVisible():
                dialog.reject()

    QTimer.singleShot(0, when_open)


def answer(is_yes):
    button = QMessageBox.StandardButton
    in_dialog(lambda box: click(box.button(button.Yes if is_yes else button.No)))


def type_into(edit, text):
    edit.selectAll()
    QTest.keyClick(edit, Qt.Key.Key_Delete)
    QTest.keyClicks(edit, text)


def pick(box, text):
    index = box.findText(text)
    assert index >= 0, [box.itemText(i) for i in range(box.count())]
    box.showPopup()
    box.view().setCurrentIndex(box.model().index(index, 0))
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


class Panel(QTabWidget):
    def __init__(self, iface):
        from dndp.dock.forms.controls import Controls
        from dndp.dock.inputs.demand_tab import DemandTab
        from dndp.dock.inputs.model_tab import ModelTab
        from dndp.dock.inputs.money_tab import MoneyTab
        from dndp.dock.inputs.transit_tab import TransitTab
        from dndp.dock.run.run_tab import RunTab
        from dndp.dock.workbench import Workbench

        super().__init__()
        self.bench = bench = Workbench(iface)
        self.document, self.controls = bench.document, Controls.of(bench.document)
        self.model, self.demand, self.transit = ModelTab(bench), DemandTab(bench), TransitTab(bench)
        self.money, self.run = MoneyTab(bench), RunTab(bench)
        for name in ("model", "demand", "transit", "money", "run"):
            self.addTab(getattr(self, name), name.title())
        self.setFixedSize(380, 520)
        self.show()

    def row(self, place):
        keys = tuple(int(key) if key.isdecimal() else key for key in place.split("."))
        row = self.controls.find(keys) or self.controls.switches[place]
        assert not row.isHidden(), place
        self.controls.go_to(row, keys)
        assert row.isVisible(), place
        return row

    def enter(self, place, text, confirm=True):
        """Types, picks, or for a tick takes True or False."""
        control = self.row(place).control
        if isinstance(control, QCheckBox):
            assert control.isChecked() != text, place
            click(control)
            return
        edit = control.lineEdit() if hasattr(control, "lineEdit") else control
        if edit is None:
            pick(control, text)
            return
        type_into(edit, text)
        if confirm:
            QTest.keyClick(edit, Qt.Key.Key_Return)

    def press(self, button, beside):
        self.row(beside)
        click(button)

    def add_year(self, today, year, growth):
        faults = []

        def fill(dialog):
            edits = {dialog.today: today, dialog.year: year, dialog.growth: growth}
            for edit, text in edits.items():
                if edit.isEnabled():
                    type_into(edit, text)
            click(dialog.buttons.button(dialog.buttons.StandardButton.Ok))
            faults.append(dialog.fault.text())

        self.setCurrentWidget(self.demand)
        self.demand.year_button.parent().parent().reveal(())
        in_dialog(fill)
        click(self.demand.year_button)
        return faults[0]

    def saved(self):
        """The keys as the file has them."""
        from dndp.toolkit import tomlkit

        self.document.save()
        keys = tomlkit.parse(self.document.path.read_text("utf-8")).unwrap()
        assert keys == self.document.get()
        return keys
