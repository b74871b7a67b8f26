"""Reading a report or a picture back, as its reader would."""

import re
import unicodedata
import warnings
from contextlib import nullcontext
from decimal import Decimal
from functools import cache
from pathlib import Path
from unittest.mock import DEFAULT, patch

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from pypdf import PdfReader

import jaxfem as jf
from jaxfem.report.pages import Pages

EXAMPLES = Path(__file__).parents[2] / "examples"


def example(name):
    return jf.load(EXAMPLES / f"{name}.toml")


@cache
def solved(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", jf.ModelWarning)
        return jf.solve(example(name))


class Report:
    """The text of a PDF, with its white space and its mathematical letters made plain."""

    def __init__(self, path, decimal="."):
        self.pages = PdfReader(path).pages
        self.text = plain(" ".join(page.extract_text() for page in self.pages))
        self.decimal = decimal

    def __contains__(self, words):
        return plain(words).replace(" ", "") in self.text.replace(" ", "")

    def part(self, start, end=None):
        """From the last place that says `start`, which passes over the contents, to the next `end`."""
        part = object.__new__(Report)
        rest = self.text[self.text.rindex(plain(start)) :]
        part.text, part.decimal = rest[: rest.index(plain(end))] if end else rest, self.decimal
        return part

    @property
    def numbers(self):
        text = self.text.replace("−", "-").replace(self.decimal, ".")
        return np.array([float(word) for word in re.findall(r"-?\d+(?:\.\d+)?(?:e-?\d+)?", text)])

    def lacks(self, figures):
        """Those of the figures, written as a paper prints them, to which no number of the text rounds."""
        numbers = self.numbers
        return [
            figure
            for figure in figures.split()
            if not (abs(numbers - float(figure)) <= 0.51 * 10.0 ** Decimal(figure).as_tuple().exponent).any()
        ]


def report(subject, folder, drawn=True, **options):
    """Pictures take most of the time, so a test that reads none leaves them out."""
    with nullcontext() if drawn else patch.multiple(Pages, structures=DEFAULT, pictures=DEFAULT):
        jf.write_report(subject, folder / "report.pdf", **options)
    return Report(folder / "report.pdf", "," if options.get("lang") == "pt" else ".")


def plain(text):
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").split())


def labels(figure):
    """The texts that stand on the first axes once the figure is drawn."""
    FigureCanvasAgg(figure).draw()
    return [text for text in figure.axes[0].texts if text.get_visible()]


def words(figure):
    return [figure.axes[0].get_title("left"), *(text.get_text() for text in labels(figure))]


def strokes(figure, colour):
    """(points, 2): the corners of the lines of one colour, in the picture's plane."""
    lines = [part for part in figure.axes[0].collections if isinstance(part, LineCollection)]
    own = [part for part in lines if to_hex(part.get_color()[0]) == colour.lower()]
    return np.concatenate([path.vertices for part in own for path in part.get_paths()])
