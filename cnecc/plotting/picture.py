"""A figure that shows in a notebook."""

import io

from matplotlib.figure import Figure


class Picture(Figure):
    """A notebook draws a plain `Figure` only once pyplot is at work, and cnecc uses no pyplot."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png", dpi=min(90, 4000 / max(self.get_size_inches())))
        return file.getvalue()
