"""A progress bar for a person who is watching. Logs and stored notebooks get none."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")
_QUIET_SECONDS = 0.5  # a quick study shows nothing
_WIDTH = 30


def with_progress(items: Iterable[_Item], total: int) -> Iterator[_Item]:
    """Pass the items through, showing how many have come, and erase the bar at the end."""
    start, show = time.monotonic(), None
    try:
        for done, item in enumerate(items, start=1):
            if time.monotonic() - start >= _QUIET_SECONDS:
                show = show or _display()
                filled = _WIDTH * done // total
                show(f"simulating [{'#' * filled:<{_WIDTH}}] {done / total:.0%}")
            yield item
    finally:
        if show is not None:
            show("")


def _display() -> Callable[[str], object]:
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython.get_ipython(), "kernel", None) if ipython else None
    # Jupyter's front ends allow input; the programs that execute and store a notebook do not.
    if ipython and kernel and kernel.get_parent().get("content", {}).get("allow_stdin"):
        handle = ipython.display.display({"text/plain": ""}, raw=True, display_id=True)
        return lambda text: handle.update({"text/plain": text}, raw=True)
    if sys.stderr is not None and sys.stderr.isatty():
        return lambda text: print(f"\r{text:<{_WIDTH + 20}}\r", end="", file=sys.stderr, flush=True)
    return lambda text: None
