"""Fills the template of a report or of a replay."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def rendered(template: Path, /, **values: Any) -> bytes:
    """All text is escaped, unless the template marks it as safe. A name that `values` lacks is an error."""
    templates = Environment(
        loader=FileSystemLoader(template.parent), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    return templates.get_template(template.name).render(values).encode(errors="replace")
