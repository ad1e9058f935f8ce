"""How results show themselves in Jupyter."""


class Shown:
    """Gives a class `_repr_html_`. The drawing belongs to `report`, far above, so it is imported only when asked."""

    def _repr_html_(self) -> str:
        from exo3d.report.pages.notebook import notebook_html

        return notebook_html(self)
