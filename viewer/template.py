"""Joins a page's scripts, styles and data into one file that needs no network."""

from __future__ import annotations

import base64
import hashlib
import re
from datetime import UTC, datetime
from html import escape
from importlib.metadata import version
from pathlib import Path
from string import Template

from ..inert import printable
from .packing import Json, compact

PAGE = Path(__file__).resolve().with_name("page")
_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)


def render(folder: Path, title: str, data: Json, *, is_live: bool = False) -> str:
    """Makes the page whose `main.js` and further styles are in the folder. A live one may ask its server."""
    style = styles_in(PAGE / "shared", PAGE / "stage", *[PAGE / "view"] * is_live, folder)
    script = bundled(folder / "main.js")
    about = {"made": datetime.now(UTC).isoformat(timespec="seconds"), "version": version("stepgraph")}
    return Template((PAGE / "page.html").read_text("utf-8")).substitute(
        title=escape(printable(title)),
        connect="'self'" if is_live else "'none'",
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        # Without a `<`, text from files cannot leave its element.
        data=compact(data | about).replace("<", "\\u003c"),
    )


def styles_in(*folders: Path) -> str:
    return "\n".join(file.read_text("utf-8") for each in folders for file in sorted(each.glob("*.css")))


def bundled(main: Path) -> str:
    """Joins a module and all that it imports, each in a scope of its own. Modules within one file cannot import."""
    modules: dict[Path, str] = {}

    def name_of(file: Path) -> str:
        if file not in modules:
            text = file.read_text("utf-8")
            body = _IMPORT.sub(lambda line: f"const {line[1]} = {name_of((file.parent / line[2]).resolve())};", text)
            modules[file] = f"{_EXPORT.sub('', body)}return {{ {', '.join(_EXPORT.findall(text))} }};"
        return f"module{list(modules).index(file)}"

    name_of(main)
    return "".join(f"const {name_of(file)} = await (async () => {{\n{body}\n}})();\n" for file, body in modules.items())


def _hash(source: str) -> str:
    return base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()
