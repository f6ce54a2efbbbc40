import os
import subprocess
import sys
import zipfile
from pathlib import Path

import atriascope

ROOT = Path(__file__).resolve().parents[1]


def test_the_wheel_holds_every_file_and_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    for source in (ROOT / "core", ROOT / "app"):
        files = [file for file in source.rglob("*.*") if "__pycache__" not in file.parts and file.name[0] != "."]
        assert [file for file in files if not (tmp_path / "site" / file.relative_to(source)).exists()] == []
    script = (
        "import atriascope; from atriascope.simulate.sinus import sinus; "
        "print(len(atriascope.open(sinus(10).recording).analysis.p_groups), atriascope.__file__)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert said.startswith(f"1 {tmp_path / 'site'}")


def test_every_public_name_resolves():
    assert all(getattr(atriascope, name) for name in atriascope.__all__)
