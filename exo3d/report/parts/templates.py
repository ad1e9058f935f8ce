"""Filling the HTML templates in viz/."""

import jinja2

from exo3d.base.bundled import data_folder


def render(template: str, **values: object) -> str:
    """The template's HTML, with text escaped. It may inline another file of viz/ with `asset(name)`."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(data_folder("viz")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(asset=_asset, **values)


def _asset(name: str) -> str:
    return (data_folder("viz") / name).read_text(encoding="utf-8")
