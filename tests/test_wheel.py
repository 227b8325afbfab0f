import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NOT_SHIPPED = {"tests", "docs", "benchmarks", "packaging"}


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A clean copy, so that an earlier build's leftovers cannot stand in for a file that is left out."""
    leftovers = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "venv")
    return shutil.copytree(ROOT, tmp_path_factory.mktemp("wheel") / "checkout", ignore=leftovers)


@pytest.fixture(scope="module")
def wheel(source):
    copy = shutil.copytree(source, source.with_name("building"))
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", "dist", str(copy)]
    subprocess.run(command, cwd=source.parent, check=True, capture_output=True)
    return next(source.parent.glob("dist/*.whl"))


def test_the_wheel_holds_every_source_file_and_nothing_else(source, wheel):
    folders = [one for one in source.iterdir() if one.is_dir() and one.name not in NOT_SHIPPED]
    inner = [path for folder in folders if any(folder.rglob("*.py")) for path in folder.rglob("*") if path.is_file()]
    manual = [path for path in source.glob("docs/**/*.*") if path.suffix != ".py"]
    files = [*source.glob("*.py"), source / "py.typed", *inner, *manual]
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert shipped == {f"epilever/{path.relative_to(source).as_posix()}" for path in files}


def test_the_installed_wheel_runs_the_main_job_outside_the_checkout(wheel, tmp_path):
    site = tmp_path / "site"

    def call(*command):
        environment = os.environ | {"PYTHONPATH": str(site)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    assert call(sys.executable, "-c", "import epilever; print(epilever.__file__)").startswith(str(site))
    # Kernels are compiled anew in another folder, and a fixed policy needs fewer.
    arguments = ("run", "vaccination", "--set", "policy.stop_time=59", "--json", "--report", "answer.pdf")
    result = json.loads(call(site / "bin" / "epilever", *arguments))
    assert result["status"] == "ok"
    assert result["summary"]["cost"] < result["summary"]["cost_without_policy"]
    assert (tmp_path / "answer.pdf").read_bytes().startswith(b"%PDF")
