"""A result as a document. The writers are imported on first use, since matplotlib is slow to load."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..models.errors import InputError
from ..scenarios.files import check_writable, write_atomically

if TYPE_CHECKING:
    from ..scenarios.result import Result

# Each is written by the `render` of the module that has its extension's name.
FORMATS = {".pdf": "PDF report"}


def check_report_path(path: str | os.PathLike[str]) -> None:
    """Raise now the InputError that writing a report there would raise, before time is spent on solving."""
    if Path(path).suffix.lower() not in FORMATS:
        raise InputError("", f'"{path}" is not a known type of report: end its name with {" or ".join(FORMATS)}.')
    check_writable(Path(path))


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the type of report that the extension names. A failure leaves any earlier file whole."""
    from .document import compose

    check_report_path(path)
    writer = import_module(Path(path).suffix.lower(), __name__)
    write_atomically(Path(path), writer.render(compose(result)))
