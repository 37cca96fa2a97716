"""Filling a template into one file that needs nothing else."""

import contextlib
import importlib.util
import json
from pathlib import Path
from typing import Any

from bridge.version import __version__

_HERE = Path(__file__).parent
_DATA_MARK = "<!-- scripts -->"


def write_page(
    path: Path, template: str, scripts: list[str], data: dict[str, Any], *, with_charts: bool = True, **fields: Any
) -> Path:
    """`fields` go to the template, which escapes them. `data` goes to the `scripts`, as the constant `DATA`."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    style = (_HERE / "static" / "page.css").read_text(encoding="utf-8")
    page = templates.get_template(template).render(style=style, version=__version__, **fields)
    head, tail = (part.encode(errors="replace") for part in page.split(_DATA_MARK))
    # With no "<" in it, no name can end the script.
    constant = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    sources = [
        _plotly_file().read_bytes() if with_charts else b"",
        f"const DATA = {constant};".encode(),
        *((_HERE / "static" / script).read_bytes() for script in scripts),
    ]
    unfinished = path.with_suffix(".part")
    try:
        with unfinished.open("wb") as file:
            file.write(head)
            for source in sources:
                file.writelines([b"<script>", source, b"</script>\n"])
            file.write(tail)
        return unfinished.replace(path)
    finally:
        with contextlib.suppress(OSError):
            unfinished.unlink()


def _plotly_file() -> Path:
    """Found without importing plotly, which would take longer than the whole page."""
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'plotly'", name="plotly")
    return Path(package.origin).parent / "package_data" / "plotly.min.js"
