"""Joins the sources in `page` and some data into one file that needs no network."""

from __future__ import annotations

import base64
import hashlib
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path
from string import Template
from typing import Literal

from ..inert import printable
from .packing import Json, compact

_PAGE = Path(__file__).with_name("page")


def render(page: Literal["report", "view"], title: str, data: Json) -> str:
    """The scripts share one scope. They only declare things, apart from the page's `main.js`, which comes last."""

    def sources(pattern: str) -> str:
        files = (file for folder in ("shared", "stage", page) for file in sorted((_PAGE / folder).glob(pattern)))
        return "\n".join(file.read_text("utf-8") for file in sorted(files, key=lambda file: file.stem == "main"))

    style, script = sources("*.css"), sources("*.js")
    about = {"made": datetime.now(UTC).isoformat(timespec="seconds"), "version": version("stepgraph")}
    return Template((_PAGE / "page.html").read_text("utf-8")).substitute(
        title=escape(printable(title)),
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # Without a `<`, text from files cannot leave its element.
        data=compact(data | about).replace("<", "\\u003c"),
    )


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
