"""A Sphinx extension that keeps a formula and its punctuation on one line of a web page."""

import re
from typing import Any

from docutils import nodes


def bind_punctuation(app: Any, page: nodes.document, name: str) -> None:
    """A browser treats a formula as a picture, and would break the line straight after it."""
    for formula in list(page.findall(nodes.math)) if app.builder.format == "html" else ():
        parent, place = formula.parent, formula.parent.index(formula)
        after = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,;:?)]+", after)):
            parent[place : place + 2] = [
                nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["unbroken"]),
                nodes.Text(after[marks.end() :]),
            ]


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-resolved", bind_punctuation)
    return {"parallel_read_safe": True}
