"""Saving matplotlib figures, without pyplot and its global state."""

import io
import warnings
from collections.abc import Iterable

from matplotlib import font_manager
from matplotlib.figure import Figure

from sdst_core.support.text import printable


class InlineFigure(Figure):
    """A figure that a notebook shows even when pyplot has not been set up."""

    def _repr_png_(self) -> bytes:
        return picture(self, "png")


def literal(text: str, longest: int = 200) -> str:
    """Text that matplotlib does not take for mathematics."""
    shown = printable(text)
    return (shown if len(shown) <= longest else shown[: longest - 1] + "…").replace("$", r"\$")


def fonts_for(texts: Iterable[str]) -> list[str]:
    """The default font, and installed ones for the characters that it lacks."""
    missing = {ord(character) for text in texts for character in printable(text)}
    manager, families = font_manager.fontManager, []
    fonts = sorted(
        manager.ttflist, key=lambda font: (font.name != "DejaVu Sans", "Sans" not in font.name)
    )
    for font in fonts:
        if missing and font.name not in families and "Last Resort" not in font.name:
            try:
                known = missing.intersection(font_manager.get_font(font.fname).get_charmap())
            except (OSError, RuntimeError):
                continue
            if known:
                families.append(font.name)
                missing -= known
    return families or ["DejaVu Sans"]


def picture(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # such a character shows as a box
        figure.savefig(content, format=kind, dpi=130)
    return content.getvalue()
