"""Make this system's installer in dist/: python packaging/build.py"""

import argparse
import compileall
import importlib
import os
import py_compile
import shutil
import sys
import venv

import metis
from project import BUILD, DIST, FROZEN, PACKAGING, ROOT, run

SYSTEMS = {"linux": "linux", "win32": "windows", "darwin": "macos"}


def pinned_python() -> str:
    """An environment that holds this checkout and the pinned packages, and so nothing else to freeze by accident."""
    folder = BUILD / "venv"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    install = (python, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile")
    run(*install, "--requirement", PACKAGING / "requirements.txt")
    shutil.rmtree(BUILD / "lib", ignore_errors=True)  # setuptools would keep files that the checkout has lost
    run(*install, "--force-reinstall", "--no-build-isolation", ROOT)
    run(python, "-m", "pip", "check")  # fails if a dependency is not pinned
    return str(python)


def freeze(python: str) -> None:
    run(python, PACKAGING / "precompile.py")
    folders = ("--distpath", FROZEN.parent, "--workpath", BUILD / "pyinstaller")
    run(
        python, "-m", "PyInstaller", "--noconfirm", "--clean", "--log-level=WARN", *folders, PACKAGING / "epilever.spec"
    )
    # Modules that go as source could not save their bytecode in a read-only installation.
    unchecked = py_compile.PycInvalidationMode.UNCHECKED_HASH
    compileall.compile_dir(FROZEN.parent, quiet=1, force=True, invalidation_mode=unchecked)
    metis.require_absent(FROZEN.parent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="compress lightly, for a trial")
    parser.add_argument("--unpinned", action="store_true", help="freeze what this Python has installed, for a trial")
    options = parser.parse_args()
    metis.compiler()  # better missed now than after the kernels are compiled
    for folder in (BUILD, DIST):
        folder.mkdir(exist_ok=True)
    os.umask(0o022)  # everyone must be able to read what is installed
    freeze(sys.executable if options.unpinned else pinned_python())
    for path in importlib.import_module(SYSTEMS[sys.platform]).installers(options.quick):
        print(f"{path.relative_to(ROOT)}: {path.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
