"""The licences that ship: the Python packages', and those of the other code in the bundle."""

import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import casadi
from project import BUILD, PACKAGING

from epilever.scenarios.licences import SHIPPED, notice, package_notice, third_party_licences

_IN_CASADI = {"CasADi": "casadi", "IPOPT": "ipopt-external", "MUMPS": "mumps-external"}
_NO_METIS = "METIS is not included. The file named libcoinmetis is part of Epilever, and holds none of METIS's code."
_LGPL = (
    "Qt, PySide6, Shiboken, CasADi and libSBML are used unchanged under the GNU LGPL. Each is a set of separate files "
    "in the installation, which you may replace. Their authors publish the source of each version named here."
)


def write_notices(system_libraries: list[str]) -> Path:
    shipped = Path(casadi.__file__).with_name("include") / "licenses"
    # On macOS, CasADi uses the system's BLAS.
    in_casadi = _IN_CASADI | ({} if sys.platform == "darwin" else {"OpenBLAS": "openblas-external"})
    kept = PACKAGING / "licences"
    # CasADi brings MinGW's threads to Windows, without their licence.
    threads = [notice("winpthreads", "", [kept / "winpthreads"])] if sys.platform == "win32" else []
    parts = [
        third_party_licences(),
        notice(f"Python {sys.version.split()[0]}", "PSF-2.0", _python_licences()),
        package_notice(metadata.distribution("pyinstaller")),
        *(notice(name, "", _files_in(shipped / folder)) for name, folder in in_casadi.items()),
        notice("METIS", _NO_METIS, []),
        *(notice(name, "", [Path("/usr/share/doc", name, "copyright")]) for name in _debian_packages(system_libraries)),
        *threads,
        notice("GNU licences", _LGPL, sorted(kept.glob("*GPL*"))),
    ]
    (BUILD / SHIPPED).write_text("".join(parts), encoding="utf-8")
    return BUILD / SHIPPED


def _python_licences() -> list[Path]:
    """Conda's for Windows is LICENSE_PYTHON.txt."""
    folders = (sysconfig.get_path("stdlib"), sys.base_prefix)
    if not (files := [file for folder in folders for file in sorted(Path(folder).glob("LICENSE*.txt"))]):
        raise SystemExit(f"The build stopped: Python's licence must ship, and is not in {' or '.join(folders)}.")
    return files


def _files_in(folder: Path) -> list[Path]:
    return sorted(filter(Path.is_file, folder.rglob("*")))


def _debian_packages(libraries: list[str]) -> list[str]:
    if not libraries or not shutil.which("dpkg"):
        return []
    patterns = [f"*/{Path(library).name}" for library in libraries]
    found = subprocess.run(["dpkg", "--search", *patterns], capture_output=True, text=True, check=True).stdout
    return sorted({line.partition(":")[0] for line in found.splitlines()})
