"""Re-executes notebooks and stores their outputs: those named, or else the whole book."""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

BOOK = Path(__file__).resolve().parents[1]


def notebooks(folder: Path) -> list[Path]:
    return sorted(
        path for path in folder.rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
    )


def refresh(path: Path) -> None:
    """The file changes only if every cell runs."""
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    ).execute()
    notebook.metadata.language_info.pop("version", None)  # it differs between contributors
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")


def main(names: list[str]) -> None:
    paths = [Path(name) for name in names] or notebooks(BOOK)
    for path in paths:
        if path.suffix != ".ipynb" or not path.is_file():
            sys.exit(f"{path} is not a notebook; give the path of an .ipynb file.")
    for path in paths:
        try:
            refresh(path)
        except CellExecutionError as error:
            sys.exit(f"{error}\n{path} failed, and is unchanged.")
        print(f"refreshed {path}")


if __name__ == "__main__":
    main(sys.argv[1:])
