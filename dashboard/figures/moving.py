"""Charts that move with a slider, as ECharts options.

Streamlit rebuilds a Plotly chart whenever it changes. It updates these in place, so a curve glides from its
old shape to its new one over axes that hold still.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from siph.arrays import Array, Mask
from ..text import number
from .style import DATA, GRID

Options = dict[str, Any]
FONT = 14
# Lengths of dashes and gaps in pixels, so that no two curves differ by colour alone. The first is solid.
Dash = str | tuple[int, ...]
DASHES: tuple[Dash, ...] = (
    "solid",
    (12, 5),
    (2, 4),
    (12, 4, 2, 4),
    (5, 3),
    (20, 4, 5, 4),
    (10, 3, 2, 3, 2, 3),
    (2, 3, 2, 10),
)
_OVERHANG = 0.5
_PHONE, _LETTER, _SWATCH, _ROW = 350, 6.6, 53, 26  # pixels
_SLACK = 25  # pixels, for names whose letters are wider than most
_LABELS_WITHIN = 0.465  # of the centre, in widths of the plot


@dataclass(frozen=True)
class Axis:
    """An axis from `low` to `high`. A `log` axis runs between powers of 10.

    It is drawn as a linear axis of exponents, because ECharts cannot label its own log axes as powers.
    """

    title: str
    low: float
    high: float
    log: bool = False
    format: str | None = None
    ticks: int = 7
    inverse: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        if self.log:
            return math.floor(math.log10(self.low) + 1e-9), math.ceil(math.log10(self.high) - 1e-9)
        return self.low, self.high

    def place(self, values: ArrayLike | None) -> Array:
        """Where values go. Those far outside stay just out of sight, from where they can glide back."""
        low, high = self.ends
        with np.errstate(divide="ignore"):
            places = (
                np.log10(np.asarray(values, dtype=float)) if self.log else np.asarray(values, dtype=float)
            )
        room = _OVERHANG * (high - low)
        return np.round(np.clip(places, low - room, high + room), 5 - math.floor(math.log10(high - low)))

    def holds(self, values: Array) -> Mask:
        places = self.place(values)
        return (self.ends[0] < places) & (places < self.ends[1])

    def grid(self, count: int = 200) -> Array:
        """Evenly spaced points to draw a curve through, stopping just short of 0."""
        low, high = self.ends
        return np.logspace(low, high, count) if self.log else np.linspace(low or high * 1e-4, high, count)

    def options(self) -> Options:
        low, high = self.ends
        label: Options = {"fontSize": FONT}
        settings = {
            "type": "value",
            "min": low,
            "max": high,
            "inverse": self.inverse,
            "name": self.title,
            "nameLocation": "middle",
            "nameTextStyle": {"fontSize": FONT + 1},
            "splitLine": {"show": True, "lineStyle": {"color": GRID}},
            "axisLine": {"onZero": False},
            "axisTick": {"show": False},
            "axisLabel": label,
        }
        if self.log:
            raised = {"fontSize": FONT - 3, "padding": [0, 0, 9, 1]}
            label |= {"formatter": "10{power|{value}}", "rich": {"power": raised}}
            step = math.ceil((high - low) / self.ticks)
            label["showMaxLabel"] = (high - low) % step == 0
            return settings | {"interval": step}
        if self.format or not 1e-3 < max(abs(low), abs(high)) < 1e5:
            label["formatter"] = self.format or "%.3g"
        return settings | {"splitNumber": min(self.ticks, 5)}


class Plot:
    """A chart under construction. Names are plain text. Series glide by name, so each needs its own."""

    def __init__(self, x: Axis, y: Axis) -> None:
        self.x, self.y = x, y
        self._series: list[Options] = []
        self._legend: list[Options] = []
        self._tooltip: Options = {"show": False}

    def line(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        *,
        width: float = 3.5,
        dash: Dash = "solid",
        opacity: float = 1.0,
        legend: bool = True,
        **more: object,
    ) -> None:
        style = {"color": colour, "width": width, "type": dash, "opacity": opacity}
        shape = {"type": "line", "showSymbol": False, "lineStyle": style, "itemStyle": {"color": colour}}
        self._add(name, x, y, shape | more)
        if legend:
            self._legend.append({"name": name, "itemStyle": {"opacity": 0}})

    def readable_line(self, name: str, x: Array, y: Array, colour: str) -> None:
        """The main curve, on top, and the only one whose values show under the pointer."""
        self.line(name, x, y, colour, z=5)
        for point, *values in zip(self._series[-1]["data"], x, y, strict=True):
            point += map(number, values)
        self._series[-1]["tooltip"] = {"show": True}
        self._tooltip = {"trigger": "axis", "formatter": "{a} at {@[2]}: <b>{@[3]}</b>"}

    def dots(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        colour: str,
        *,
        size: float = 6,
        legend: bool = True,
        **more: object,
    ) -> None:
        shape = {"type": "scatter", "symbolSize": size, "itemStyle": {"color": colour, "opacity": 0.9}}
        self._add(name, x, y, shape | more)
        if legend:
            self._legend.append({"name": name})

    def note(self, text: str, x: float, y: float, to_left: bool) -> None:
        """Write `text` to the left or the right of a point."""
        label = {
            "show": True,
            "formatter": text,
            "position": "left" if to_left else "right",
            "fontSize": FONT,
        }
        self.dots(f"note {len(self._series)}", [x], [y], DATA, size=0.1, legend=False, label=label)

    def bars(self, name: str, edges: Array, heights: Array, colour: str, opacity: float = 0.3) -> None:
        """A histogram."""
        outline = np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)
        self.line(name, *outline, colour, width=0.8, areaStyle={"opacity": opacity}, legend=False)
        self._legend.append({"name": name, "icon": "rect", "itemStyle": {"opacity": opacity + 0.1}})

    def contours(self, x: Array, y: Array, z: Array, levels: Array, colour: str, shade: float) -> None:
        """Outline, shade and label where `z[i, j]`, the value at `x[i]` and `y[j]`, exceeds each level."""
        # A border out of sight lets a region that meets the edge of the plot close there unseen.
        across, up = (
            np.concatenate([[axis.place(0 if axis.log else -np.inf)], axis.place(v), [axis.place(np.inf)]])
            for axis, v in ((self.x, x), (self.y, y))
        )
        regions = contour_generator(across, up, np.pad(z.T, 1, mode="edge"), fill_type="ChunkCombinedOffset")
        outlines = []
        for index, level in enumerate(levels):
            (corners,), (starts,), *_ = regions.filled(level, np.inf)
            rings = np.empty((0, 2))
            if corners is not None and starts is not None:
                rings = np.insert(corners, starts[1:-1].astype(int), np.nan, axis=0)
            # The area between a closed line and the axis is its inside. Gliding would tangle it.
            shape = {
                "type": "line",
                "showSymbol": False,
                "animation": False,
                "lineStyle": {"color": colour, "width": 1.5},
                "areaStyle": {"color": colour, "opacity": shade},
            }
            self._add_placed(f"contour {index}", rings.round(4), shape)
            outlines.append(rings)
        self._label_contours(outlines, levels)

    def _label_contours(self, outlines: Sequence[Array], levels: Array) -> None:
        """Each label goes where its outline is farthest from the labels of the higher levels."""
        low, high = np.transpose([self.x.ends, self.y.ends])
        taken, data = np.full((1, 2), 0.5), []
        for outline, level in reversed(list(zip(outlines, levels, strict=True))):
            shares = (outline - low) / (high - low)
            shares = shares[(np.abs(shares - 0.5) < _LABELS_WITHIN).all(axis=1)]
            if len(shares):
                spot = shares[np.linalg.norm(shares[:, None] - taken, axis=2).min(axis=1).argmax()]
                taken = np.vstack([taken, spot])
                data.append(
                    {"name": number(level, 3), "value": (low + spot * (high - low)).round(4).tolist()}
                )
        label = {"show": True, "formatter": "{b}", "fontSize": FONT - 1, "fontWeight": "bold"}
        shape = {"type": "scatter", "symbolSize": 0.1, "animation": False, "label": label, "z": 9}
        self._add_placed("levels", np.empty((0, 2)), shape | {"data": data, "itemStyle": {"opacity": 1}})

    def rule(
        self,
        text: str,
        *,
        x: float | None = None,
        y: float | None = None,
        colour: str = DATA,
        label: str = "EndTop",
    ) -> None:
        """A labelled line across the chart, at `x` or at `y`. `label` is the end and side of its text."""
        at = {"xAxis": float(self.x.place(x))} if y is None else {"yAxis": float(self.y.place(y))}
        mark = {
            "data": [at],
            "precision": 6,
            "symbol": "none",
            "lineStyle": {"color": colour, "width": 1.8, "type": "dashed"},
            "label": {"formatter": text, "position": f"inside{label}", "color": colour, "fontSize": FONT},
        }
        self._add(f"rule {len(self._series)}", [], [], {"type": "line", "markLine": mark})

    def options(self, legend: bool = True) -> Options:
        legend = legend and bool(self._legend)
        return frame(self.x.options(), self.y.options(), self._series, self._legend if legend else []) | {
            "tooltip": self._tooltip
        }

    def _add(self, name: str, x: ArrayLike, y: ArrayLike, shape: Options) -> None:
        self._add_placed(name, np.column_stack([self.x.place(x), self.y.place(y)]), shape)

    def _add_placed(self, name: str, places: Array, shape: Options) -> None:
        data = np.where(np.isnan(places), None, places).tolist()  # type: ignore[call-overload]
        still = {"silent": True, "emphasis": {"disabled": True}, "tooltip": {"show": False}}
        self._series.append({"id": name, "name": name, "data": data} | still | shape)


def stacks(shares: Array, title: str, y: Axis, first: tuple[str, str], others: str) -> Options:
    """A bar for each row of `shares`, with a slice for each column. `first` names and colours the lowest."""
    series: list[Options] = []
    for column, heights in enumerate(shares.T):
        name, colour = (others, DATA) if column else first
        # Neighbours differ in strength, so that each can be counted.
        look = {"color": colour, "opacity": (0.7, 0.3)[column % 2] if column else 1}
        bar = {"type": "bar", "stack": "all", "barWidth": "76%", "silent": True, "itemStyle": look}
        series.append(bar | {"id": f"slice {column}", "name": name, "data": heights.round(5).tolist()})
    rows = {
        "type": "category",
        "data": [str(row + 1) for row in range(len(shares))],
        "name": title,
        "nameLocation": "middle",
        "nameTextStyle": {"fontSize": FONT + 1},
        "axisTick": {"show": False},
        "axisLabel": {"fontSize": FONT},
    }
    options = frame(rows, y.options(), series, [{"name": first[0]}, {"name": others}])
    options["legend"]["selectedMode"] = False
    return options | {"tooltip": {"show": False}}


def frame(x: Options, y: Options, series: Sequence[Options], legend: Sequence[Options]) -> Options:
    """The margins, legend and pace that all of these charts share."""
    # A title of one letter fits at the end of its axis, which leaves the plot more height.
    beside = len(x["name"]) == 1
    margins = {
        "left": 68,
        "right": 38 if beside else 22,
        "top": 40 if legend else 14,
        "bottom": 30 if beside else 52,
    }
    return {
        "xAxis": x | ({"nameLocation": "end", "nameGap": 20} if beside else {"nameGap": 30}),
        "yAxis": y | {"nameGap": 46},
        "series": list(series),
        "grid": margins | {"outerBoundsMode": "none"},
        "legend": {
            "show": bool(legend),
            "data": list(legend),
            "top": 2,
            "left": 62,
            "itemGap": 14,
            "itemWidth": 34,
            "textStyle": {"fontSize": FONT},
        },
        "media": _wrapping(legend, margins["top"]),
        "animationDuration": 0,
        "animationDurationUpdate": 250,
        "animationEasingUpdate": "cubicOut",
    }


def _wrapping(legend: Sequence[Options], top: int) -> list[Options]:
    """In a chart too narrow for its legend, the legend takes more lines and the plot makes room."""
    widths = [_SWATCH + _LETTER * len(entry["name"]) for entry in legend]
    rows, used = 1, 0.0
    for width in widths:
        rows, used = (rows + 1, width) if used + width > _PHONE else (rows, used + width)
    wrapped = {"legend": {"left": 0}, "grid": {"top": top + _ROW * (rows - 1)}}
    return [
        {"query": {"maxWidth": sum(widths) + 62 + _SLACK}, "option": wrapped},
        {"option": {"legend": {"left": 62}, "grid": {"top": top}}},
    ]
