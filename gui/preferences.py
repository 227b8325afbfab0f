"""What the window remembers between starts."""

from pathlib import Path

from PySide6.QtCore import QSettings

MOST_RECENT = 8


class Preferences:
    def __init__(self, settings: QSettings) -> None:
        self.settings = settings

    @property
    def recent(self) -> list[Path]:
        stored = self.settings.value("recent")
        # QSettings gives a list of one back as a plain string.
        return [Path(name) for name in (stored if isinstance(stored, list) else [stored]) if isinstance(name, str)]

    def remember(self, path: Path) -> None:
        names = dict.fromkeys(str(one) for one in (path, *self.recent))
        self.settings.setValue("recent", list(names)[:MOST_RECENT])

    def forget(self, path: Path) -> None:
        self.settings.setValue("recent", [str(one) for one in self.recent if one != path])

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        return self.recent[0].parent if self.recent else Path.home()

    @property
    def cluster(self) -> str:
        return str(self.settings.value("cluster", ""))

    @cluster.setter
    def cluster(self, address: str) -> None:
        self.settings.setValue("cluster", address)

    @property
    def appearance(self) -> str:
        return str(self.settings.value("appearance", "system"))

    @appearance.setter
    def appearance(self, name: str) -> None:
        self.settings.setValue("appearance", name)
