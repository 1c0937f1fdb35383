import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

from engine.settings.iec import CurveTable, Reference
from gui.docks.reference_dialog import ReferenceDialog
from gui.widgets.pasted_cells import pasted_cells

POINTS = ((3.0, 0.0), (8.0, 900.1234567890123), (12.0, 2000.0))
THIN = ((3.0, 0.0), (8.0, 800.0), (12.0, 1900.0))
FROM_A_FILE = Reference(
    "<b>V90",
    POINTS,
    turbulence_percent=(15, 12 + 1 / 3, 10),
    origin="a.wtg",
    tables=(CurveTable(1.225, POINTS), CurveTable(1.1, THIN)),
    notes=("A note.",),
)


@pytest.fixture
def edit(user):
    def open_dialog(reference):
        user.window.document.change("Reference", {"reference": reference})
        user.window.iec_dock.ask("reference")
        dialog = next(each for each in user.window.findChildren(ReferenceDialog) if each.isVisible())
        dialog.activateWindow()
        user.qtbot.wait(1)
        return dialog

    return open_dialog


def type_in(qtbot, dialog, row, column, text, *, enter=True):
    table = dialog.table
    cell = table.visualRect(table.model().index(row, column))
    qtbot.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    table.setFocus()
    for letter in text:
        qtbot.keyClick(QApplication.focusWidget(), letter)
    if enter:
        qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
        qtbot.wait(1)


@pytest.mark.parametrize("reference", [Reference(), FROM_A_FILE, Reference(" a ", POINTS, 1 + 1 / 7, column="x")])
def test_ok_alone_changes_nothing(user, edit, reference):
    dialog, stack = edit(reference), user.window.document.undo_stack
    steps = stack.count()
    dialog.accept()
    assert (dialog.isVisible(), stack.count(), user.window.document.settings.reference) == (False, steps, reference)


def test_edits_are_one_step_and_the_loss_of_the_tables_is_said(user, edit, qtbot):
    dialog, document = edit(FROM_A_FILE), user.window.document
    assert "tables for 2 densities are used" in dialog.note.text()
    type_in(qtbot, dialog, 2, 1, "1990,5")
    assert dialog.isVisible()
    assert "tables for 2 densities, and its notes will not be used" in dialog.note.text()
    assert dialog.plot.curve.getData()[1][-1] == 1990.5
    dialog.buttons["Add a row"].click()
    dialog.editors["density_kgm3"].setText("1,180")
    type_in(qtbot, dialog, 3, 0, "14")
    type_in(qtbot, dialog, 3, 1, "2000", enter=False)
    dialog.accept()
    assert dialog.problem.text().startswith("Row 4, turbulence: give one here")
    dialog.editors["turbulence_percent"].setText("9")
    dialog.table.selectRow(0)
    dialog.buttons["Remove"].click()
    dialog.accept()
    new = document.settings.reference
    assert (new.points, new.density_kgm3) == ((POINTS[1], (12, 1990.5), (14, 2000)), 1.18)
    assert (new.turbulence_percent, new.tables, new.notes) == ((12 + 1 / 3, 10, 9), FROM_A_FILE.tables, ("A note.",))
    document.undo_stack.undo()
    assert document.settings.reference == FROM_A_FILE


@pytest.mark.parametrize(
    ("column", "text", "said"),
    [
        (0, "2", "Row 2, wind speed: it must be above the 3 m/s before it."),
        (0, "nan", "Row 2, wind speed: nan is outside the range 0 to 60 m/s."),
        (1, "x", 'Row 2, power: expected a number, not "x".'),
        (1, "1,225", "Row 2, power: 1,225 could be 1.225 or 1225; type the one that you mean."),
        (2, "101", "Row 2, turbulence: 101 is outside the range 0 to 100 %."),
    ],
)
def test_a_bad_cell_is_marked_and_named(user, edit, qtbot, column, text, said):
    dialog = edit(FROM_A_FILE)
    type_in(qtbot, dialog, 1, column, text)
    dialog.accept()
    assert (dialog.isVisible(), dialog.problem.text(), dialog.table.currentRow()) == (True, said, 1)
    assert [dialog.table.item(1, i).background().style() != Qt.BrushStyle.NoBrush for i in range(3)] == [
        i == column for i in range(3)
    ]
    assert user.window.document.settings.reference == FROM_A_FILE


def test_pasting(user, edit, qtbot):
    dialog = edit(Reference(points=POINTS))
    for text in ("nothing", "1\t2\t3\t4"):
        QGuiApplication.clipboard().setText(text)
        dialog.buttons["Paste all"].click()
        assert (dialog.remark.text().startswith("Nothing was pasted"), dialog.table.rowCount()) == (True, 3)
    QGuiApplication.clipboard().setText("Wind\tPower\r\n3,5\t20\r\n9\t1.225\r\n")
    dialog.buttons["Paste all"].click()
    assert "headings were passed over" in dialog.remark.text()
    dialog.accept()
    assert "three or more points" in dialog.problem.text()
    dialog.buttons["Add a row"].click()
    QGuiApplication.clipboard().setText("12\t2000\n13\t2000")
    qtbot.keyClick(dialog.table, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    dialog.accept()
    assert user.window.document.settings.reference.points == ((3.5, 20), (9, 1225), (12, 2000), (13, 2000))


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("3.5\t1,225\n4\t1,300.5", [["3.5", "1225"], ["4", "1300.5"]]),
        ("3,5;1,225\n4;1.300,5", [["3.5", "1.225"], ["4", "1300.5"]]),
        ("3\t1,225\n4\t", [["3", "1,225"], ["4", ""]]),
        ("3,20\n3.5,40\n4,80", [["3", "20"], ["3.5", "40"], ["4", "80"]]),
        ("3 20,5\n4  30", [["3", "20.5"], ["4", "30"]]),
        ("3,5\n4,5", [["3.5"], ["4.5"]]),
        ("20\n\n40\n", [["20"], [""], ["40"]]),
        ("", []),
    ],
)
def test_pasted_cells(text, cells):
    assert pasted_cells(text) == cells


def test_the_plot_and_the_table_point_at_the_same_row(working, edit, qtbot):
    plot = (dialog := edit(FROM_A_FILE)).plot
    assert set(plot.measured.getData()[1]) <= set(working.results.curves["bins"].power_kw)
    assert plot.measured.getData()[1].size > 3
    plot.grab()
    at = plot.mapFromScene(plot.plot.vb.mapViewToScene(QPointF(*POINTS[1])))
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=at)
    assert (dialog.table.selected_rows(), list(plot.rings.getData()[0])) == ({1}, [8])
    qtbot.keyClick(dialog.table, Qt.Key.Key_Down)
    assert list(plot.rings.getData()[0]) == [12]
