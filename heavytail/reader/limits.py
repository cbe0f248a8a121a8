"""How much the reader will take on, and its optional libraries."""

from importlib import import_module
from types import ModuleType

MAX_BYTES = 500_000_000  # of a file, and of a workbook once it is unpacked
MAX_CELLS = 50_000_000


def check_size(what: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise ValueError(
            f"{what} is {size:,} {unit}, and the limit is {limit:,}; "
            "save only the columns that you need."
        )


def optional(module: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        name = module.replace("_", "-")
        raise ImportError(
            f"this file needs the optional package {name}; run: pip install {name}"
        ) from error
