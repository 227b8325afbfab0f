"""Keeps METIS 4 out of the installers, since its licence forbids passing it on.

CasADi's IPOPT does not load without a library of that name, though we have it order its matrices with AMD instead.
"""

import os
import shutil
import sys
from pathlib import Path

from project import BUILD, PACKAGING, run

# Messages in its code, which stay if it is renamed, stripped or linked into another library. METIS 5 has neither.
_MARKS = (b"Allocate2WayPartitionMemory: rdata", b"Memory allocation failed for %s. Requested size: %d bytes")


def is_library(name: str) -> bool:
    return Path(name).name.startswith("libcoinmetis")


def stand_in(name: str) -> Path:
    """Compile ours under this file name."""
    library = BUILD / name
    options = {
        "linux": ("-shared", "-fPIC", f"-Wl,-soname,{name}"),
        "win32": ("-shared",),
        # The loader may refuse a version below the one that MUMPS was linked with.
        "darwin": (
            *("-dynamiclib", "-install_name", f"@rpath/{name}", "-mmacosx-version-min=11.0"),
            *("-compatibility_version", "3", "-current_version", "3"),
        ),
    }
    run(compiler(), *options[sys.platform], "-o", library, PACKAGING / "no_metis.c")
    return library


def compiler() -> str:
    name = os.environ.get("CC", "gcc" if sys.platform == "win32" else "cc")
    if not (found := shutil.which(name)):
        raise SystemExit(f'The C compiler "{name}" was not found. Install it, or name another in CC.')
    return found


def require_absent(folder: Path) -> None:
    files = sorted(filter(Path.is_file, folder.rglob("*")))
    if found := [str(path.relative_to(folder)) for path in files if _holds_metis(path.read_bytes())]:
        raise SystemExit(f"The build stopped: METIS 4 may not be passed on, and its code is in {', '.join(found)}.")


def _holds_metis(content: bytes) -> bool:
    return any(mark in content for mark in _MARKS)
