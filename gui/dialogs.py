"""Every question that the window stops to ask."""

from pathlib import Path
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QInputDialog, QMessageBox, QWidget

from ..models.language import tr


def ask_open(parent: QWidget, title: str, folder: Path, filters: str = "") -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), filters)
    return Path(name) if name else None


def ask_save(parent: QWidget, title: str, suggestion: Path, formats: dict[str, str]) -> Path | None:
    """`formats` names each extension. The dialog adds it, so that it can warn before a file is replaced."""
    suffixes = {f"{name} (*{suffix})": suffix for suffix, name in formats.items()}
    dialog = QFileDialog(parent, title, str(suggestion.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(next(iter(formats)))
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(suggestion.name)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def ask_unsaved(parent: QWidget, title: str) -> Literal["save", "discard", "cancel"]:
    buttons = QMessageBox.StandardButton
    box = _box(parent, QMessageBox.Icon.Question, f"Save the changes to “{title}”?\n\nOtherwise they will be lost.")
    box.setStandardButtons(buttons.Save | buttons.Discard | buttons.Cancel)
    box.setDefaultButton(buttons.Save)
    answer = box.exec()
    return "save" if answer == buttons.Save else "discard" if answer == buttons.Discard else "cancel"


def ask_cluster(parent: QWidget, address: str) -> str | None:
    text = (
        "The address of a Dask scheduler for random runs, such as tcp://127.0.0.1:8786.\n"
        "Leave it empty to use this computer. Use only a cluster that you trust, on a trusted network."
    )
    typed, agreed = QInputDialog.getText(parent, "Cluster", text, text=address)
    return typed.strip() if agreed else None


def ask_note(parent: QWidget, name: str, note: str) -> str | None:
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(tr("Source of {name}", name=name))
    dialog.setLabelText(tr("Where does this value come from? The note appears among the report's assumptions."))
    dialog.setTextValue(note)
    return dialog.textValue().strip() if accepted(dialog) else None


def accepted(dialog: QDialog) -> bool:
    """Show a dialog until it is closed. It can be read until control returns to Qt."""
    answer = dialog.exec()
    dialog.deleteLater()
    return bool(answer)


def tell(parent: QWidget, text: str, details: str = "", trouble: bool = True) -> None:
    box = _box(parent, QMessageBox.Icon.Warning if trouble else QMessageBox.Icon.Information, text)
    box.setDetailedText(details)
    box.exec()


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Epilever", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box
