"""Self-contained HTML pages."""

import base64
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from restudy.paths import TEMPLATES
from restudy.report.tables.alignment import aligned

if TYPE_CHECKING:
    from restudy.report.document import Document


def report_html(document: "Document") -> str:
    return _render("report.html", document=document)


def index_html(finished: dict[str, dict[str, Any]], waiting: dict[str, dict[str, Any]]) -> str:
    return _render("index.html", finished=finished, waiting=waiting)


def _render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"embedded": _embedded, "aligned": aligned, "slug": _slug}
    return environment.get_template(template).render(values)


def _embedded(image: Path) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(image.read_bytes()).decode()}"


def _slug(text: str) -> str:
    return re.sub(r"\W+", "-", text.lower())
