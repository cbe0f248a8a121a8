"""Writes the chapters without their solutions: ``student.py FOLDER``."""

import hashlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from plain_markdown import Index, index_of, plain, without_roles
from refresh import BOOK

_GATE = re.compile(r"(?m)^```\{solution-(start|end)\}.*\n(?::.*\n)*```$")


def chapters() -> list[Path]:
    parts = yaml.safe_load((BOOK.parent / "_toc.yml").read_text(encoding="utf-8"))["parts"]
    paths = (BOOK.parent / f"{each['file']}.ipynb" for part in parts for each in part["chapters"])
    return [path for path in paths if path.is_file()]


def student_cells(cells: list[NotebookNode], index: Index, page: str) -> Iterator[NotebookNode]:
    in_solution = False
    for cell in cells:
        if cell.cell_type == "markdown":
            for piece in _GATE.split(cell.source):
                if piece in ("start", "end"):
                    in_solution = piece == "start"
                    if in_solution:
                        yield new_markdown_cell("*Your answer:*")
                        yield new_code_cell()
                elif piece.strip() and not in_solution:
                    yield new_markdown_cell(plain(piece.strip(), index, page))
        elif not in_solution and "remove-cell" not in cell.metadata.get("tags", []):
            cell.source = without_roles(cell.source, index, page)
            for data in (output.get("data", {}) for output in cell.outputs):
                if "text/markdown" in data:
                    data["text/markdown"] = without_roles(data["text/markdown"], index, page)
            yield cell
            if figure := cell.metadata.get("mystnb", {}).get("figure"):
                name = index.labels[figure["name"]][0]
                yield new_markdown_cell(f"**{name}.** {figure['caption']}")


def fingerprint(notebook: NotebookNode) -> str:
    return hashlib.sha256("\0".join(cell.source for cell in notebook.cells).encode()).hexdigest()


def is_edited(path: Path) -> bool:
    try:
        notebook = nbformat.read(path, as_version=4)
    except ValueError:
        return True
    return notebook.metadata.get("as_handed_out") != fingerprint(notebook)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    index = index_of(BOOK, chapters())
    for number, path in enumerate(chapters(), 1):
        target = folder / f"{number:02}_{path.parent.name}_{path.name}"
        if target.exists() and is_edited(target):
            print(f"kept {target}, which has been edited")
            continue
        notebook = nbformat.read(path, as_version=4)
        notebook.cells = list(student_cells(notebook.cells, index, path.stem))
        for position, cell in enumerate(notebook.cells):
            cell.id = f"cell-{position}"
        notebook.metadata.as_handed_out = fingerprint(notebook)
        nbformat.write(notebook, target)
    print(f"The students' notebooks are in {folder.resolve()}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
