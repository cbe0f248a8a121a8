"""Runs each notebook's code in a process of its own, and prints its time and peak memory."""

import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat

BOOK = Path(__file__).resolve().parents[2] / "book"
MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024  # the units of ru_maxrss

for path in sorted(BOOK.glob("*/*.ipynb")):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    command = [
        sys.executable,
        "-c",
        code.replace("plt.show()", "plt.gcf().canvas.draw(); plt.close()"),
    ]
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | {"MPLBACKEND": "agg"}
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{path} failed"
    name = f"{path.parent.name}/{path.stem}"
    print(
        f"{name:<42}{time.perf_counter() - start:7.1f} s {usage.ru_maxrss / MEGABYTE:6.0f} MB",
        flush=True,
    )
