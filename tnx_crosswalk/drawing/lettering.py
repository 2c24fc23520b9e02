"""Writing labels on matplotlib's axes. This module imports matplotlib."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D
from mpl_toolkits.mplot3d import proj3d

from tnx_crosswalk._utils.types import FloatArray
from tnx_crosswalk.drawing.captions import Label, ink_on
from tnx_crosswalk.drawing.label_places import Request, arrange

_POINTS_PER_INCH = 72
#: The pale box behind a label, which keeps it legible on top of lines.
_BOX = {"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.75}


class Lettering(Artist):
    """The labels of a picture, which it moves apart each time that the picture is drawn.

    Only then is it known how large the axes are, and how they are zoomed or turned. The
    labels themselves are ordinary members of ``ax.texts``.
    """

    #: Just below the labels, so that they are moved before they are drawn.
    zorder = 5.9

    def __init__(
        self,
        ax: Axes,
        labels: Sequence[Label],
        dots: FloatArray,
        areas: FloatArray,
        font_size: float,
    ) -> None:
        """Add the `labels` to `ax`. They avoid the `dots`, which have these `areas`."""
        super().__init__()
        self._ax = ax
        self._labels = labels
        self._dots = dots
        self._radii = np.sqrt(areas) / 2
        #: The colour of each cell, on which that of a label inside a dot depends.
        self.colours = np.empty((0, 4))
        self._texts = [self._add_text(label, font_size) for label in labels]
        self._given_places = [text.xyann for text in self._texts]
        self.set_in_layout(False)
        ax.add_artist(self)

    def _add_text(self, label: Label, font_size: float) -> Annotation:
        """Add one label at its anchor."""
        return self._ax.annotate(
            label.text,
            tuple(label.anchors[0, :2]),
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            size=font_size,
            color=label.colour,
            style="italic" if label.is_group else "normal",
            bbox=_BOX,
            zorder=6,
            parse_math=False,
            in_layout=False,
        )

    def _projected(self, points: FloatArray) -> FloatArray:
        """Return the two coordinates at which the axes show the `points`."""
        if points.shape[1] == 2:
            return points
        projection = self._ax.get_proj()  # type: ignore[attr-defined]
        return np.column_stack(proj3d.proj_transform(*points.T, projection)[:2])

    def draw(self, renderer: RendererBase) -> None:
        """Move the labels to free places, and draw the lines that lead to them."""
        pixels = self._ax.figure.dpi / _POINTS_PER_INCH
        to_points = self._ax.transData + Affine2D().scale(1 / pixels)

        def on_page(points: FloatArray) -> FloatArray:
            return to_points.transform(self._projected(points))

        # A label that the user has moved, hidden or removed is left alone.
        present = set(self._ax.texts)
        movable = [
            index
            for index, text in enumerate(self._texts)
            if text in present
            and text.get_visible()
            and tuple(text.xyann) == tuple(self._given_places[index])
        ]
        requests = []
        for index in movable:
            label = self._labels[index]
            # Unlike that of an annotation, the extent of a text does not depend on clipping.
            extent = super(Annotation, self._texts[index]).get_window_extent(renderer)
            size = np.array(extent.size) / pixels
            requests.append(
                Request(on_page(label.anchors), label.radius, size, label.fits_inside)
            )
        hulls = [
            on_page(one.outline) for one in self._labels if one.outline is not None
        ]
        frame = self._ax.bbox.get_points() / pixels
        places = arrange(requests, on_page(self._dots), self._radii, hulls, frame)

        lines = []
        line_colours = []
        for index, request, place in zip(movable, requests, places, strict=True):
            label = self._labels[index]
            text = self._texts[index]
            text.xy = tuple(self._projected(label.anchors)[place.anchor])
            text.xyann = tuple(place.centre - request.anchors[place.anchor])
            self._given_places[index] = text.xyann
            if label.fits_inside:
                self._suit_to_background(text, label, place.is_inside)
            is_in_view = self._ax.bbox.contains(*request.anchors[place.anchor] * pixels)
            if place.line is not None and is_in_view:
                lines.append(place.line * pixels)
                line_colours.append(to_rgba(label.colour))

        leaders = LineCollection(lines, colors=line_colours, linewidths=0.5)
        leaders.set_figure(self._ax.figure)
        leaders.draw(renderer)

    def _suit_to_background(
        self, text: Annotation, label: Label, is_inside: bool
    ) -> None:
        """Make a label legible on its dot, or beside it if another label is in the way."""
        text.set_bbox(None if is_inside else _BOX)
        text.set_color(ink_on(self.colours[label.cell]) if is_inside else label.colour)
