"""Builds the book from cold: ``build.py html`` or ``build.py pdf``.

Jupyter Book runs notebooks one after another. So a copy of the book is run first, a notebook on
each core, and that copy is built as it stands.
"""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml

from for_print import ready_for_print, ready_preface
from refresh import BOOK, notebooks, refresh

ROOT = BOOK.parent
BUILD = ROOT / "_build"
COPY = BUILD / "source"
TEX_PACKAGES = (
    "latexmk texlive-xetex texlive-latex-extra texlive-latex-recommended "
    "texlive-fonts-recommended fonts-freefont-otf xindy tex-gyre lmodern"
)


def check_tex() -> None:
    missing = [
        tool for tool in ("latexmk", "xelatex", "xindy", "kpsewhich") if not shutil.which(tool)
    ]
    for name in () if missing else ("adjustbox.sty", "fncychap.sty", "lmodern.sty", "tgtermes.sty"):
        if subprocess.run(["kpsewhich", name], capture_output=True).returncode:
            missing.append(name)
    if missing:
        sys.exit(
            f"The PDF needs TeX, and {', '.join(missing)} cannot be found. Install TeX Live or "
            f"MacTeX; on Debian or Ubuntu:\n  sudo apt-get install {TEX_PACKAGES}"
        )


def copy_the_book() -> None:
    shutil.copytree(BOOK, COPY / "book", ignore=shutil.ignore_patterns(".*", "__pycache__"))
    shutil.copy(ROOT / "_toc.yml", COPY)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (COPY / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")


def run(path: Path) -> str:
    """What went wrong, or an empty string."""
    try:
        refresh(path)
    except Exception as error:
        return f"{error}\n{path.relative_to(COPY)} failed."
    print(f"ran {path.relative_to(COPY)}", flush=True)
    return ""


def main(target: str) -> None:
    if target == "pdf":
        check_tex()
    builder, folder = {"html": ("html", "html"), "pdf": ("pdflatex", "latex")}[target]
    for stale in (COPY, BUILD / ".doctrees", BUILD / "jupyter_execute", BUILD / folder):
        shutil.rmtree(stale, ignore_errors=True)
    copy_the_book()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the cores are already taken
    with ProcessPoolExecutor() as pool:
        # The largest start first, so that no long one is left to run alone.
        faults = list(pool.map(run, sorted(notebooks(COPY), key=os.path.getsize, reverse=True)))
    if any(faults):
        sys.exit("\n".join(filter(None, faults)))
    if target == "pdf":
        for path in notebooks(COPY):
            ready_for_print(path)
        ready_preface(COPY / "book/welcome.md")
    command = [str(Path(sys.executable).with_name("jupyter-book")), "build", str(COPY)]
    options = ["--path-output", str(ROOT), "--builder", builder, "-W", "-n", "--keep-going"]
    result = BUILD / folder / ("index.html" if target == "html" else "heavy-tails.pdf")
    if subprocess.run(command + options).returncode or not result.is_file():
        sys.exit("The build failed.")
    if target == "pdf" and b"undefined references" in result.with_suffix(".log").read_bytes():
        sys.exit(f"The PDF has broken references; see {result.with_suffix('.log')}.")
    print(f"Open {result.as_uri()}")


if __name__ == "__main__":
    main(sys.argv[1])
