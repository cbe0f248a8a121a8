"""The package installs in a fresh environment, and a chapter runs there on its own."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install

ROOT = Path(__file__).resolve().parents[1]


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel_url(source):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", ".", cwd=source)
    return next(source.glob("heavytail-*.whl")).as_uri()


def git_url(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run("git", *identity, *command, cwd=source)
    return f"git+file://localhost{source}"  # older pips refuse a URL with no host


@pytest.mark.parametrize(
    ("url_of", "chapter"),
    [(wheel_url, "foundations/peaks_over_threshold"), (git_url, "premium/estimator")],
)
def test_a_copied_chapter_runs(tmp_path, url_of, chapter):
    source, python = tmp_path / "source", tmp_path / "env/bin/python"
    shutil.copytree(ROOT / "heavytail", source / "heavytail")
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    wanted = [f"heavytail[data] @ {url_of(source)}", "nbval"]
    run(python, "-m", "pip", "install", "-c", ROOT / "requirements.txt", *wanted, cwd=tmp_path)
    shutil.rmtree(source)
    shutil.copy(ROOT / f"book/{chapter}.ipynb", tmp_path)

    location = run(python, "-c", "import heavytail; print(heavytail.__file__)", cwd=tmp_path)
    assert Path(location.strip()).is_relative_to(tmp_path / "env")
    run(python, "-m", "pytest", "--nbval", "--nbval-current-env", cwd=tmp_path)
