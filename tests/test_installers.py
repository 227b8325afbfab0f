import importlib
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import casadi
import pytest

CASADI = Path(casadi.__file__).parent
NAME = "libcoinmetis.so.2"
# The stand-in is loaded first, so IPOPT takes it for the library of that name.
SOLVE = """
import ctypes, resource, sys
import casadi as ca

resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
ctypes.CDLL(sys.argv[1])
x = ca.SX.sym("x", 100)
options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "mumps_pivot_order": int(sys.argv[2])}}
solver = ca.nlpsol("nearest", "ipopt", {"x": x, "f": ca.sumsqr(x), "g": x[1:] + x[:-1]}, options)
print(solver(lbg=2, ubg=2)["f"])
"""
AMD, METIS = 0, 5

pytestmark = pytest.mark.skipif(not (CASADI / NAME).exists(), reason="needs CasADi's wheel for Linux")


@pytest.fixture
def metis(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "packaging")
    module = importlib.import_module("metis")
    monkeypatch.setattr(module, "BUILD", tmp_path)
    monkeypatch.setattr("project.BUILD", tmp_path)
    return module


@pytest.fixture
def stand_in(metis):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    return metis.stand_in(NAME)


def solve(library, ordering):
    # With every symbol resolved on loading, as on Windows, so that one which the stand-in lacks is an error.
    command = ["env", "LD_BIND_NOW=1", sys.executable, "-c", SOLVE, library, str(ordering)]
    return subprocess.run(command, cwd=library.parent, capture_output=True, text=True)


def test_ipopt_solves_with_the_stand_in_for_metis(stand_in):
    run = solve(stand_in, AMD)
    assert run.returncode == 0, run.stderr
    assert float(run.stdout) == pytest.approx(100)


def test_the_stand_in_stops_a_solver_that_asks_for_metis(stand_in):
    run = solve(stand_in, METIS)
    assert run.returncode == -signal.SIGABRT
    assert "asked for METIS" in run.stderr


def test_the_build_stops_for_metis_under_any_name_and_not_for_its_callers(metis, stand_in, tmp_path):
    for caller in ("libcoinmumps.so.3", "libipopt.so.3"):
        shutil.copy(CASADI / caller, tmp_path)
    metis.require_absent(tmp_path)
    (tmp_path / "inner").mkdir()
    shutil.copy(CASADI / NAME, tmp_path / "inner" / "harmless.dat")
    with pytest.raises(SystemExit, match=r"its code is in inner/harmless\.dat\.$"):
        metis.require_absent(tmp_path)


def test_a_missing_compiler_is_named(metis, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    with pytest.raises(SystemExit, match='"no-such-compiler" was not found'):
        metis.stand_in(NAME)
