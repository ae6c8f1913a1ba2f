"""Sample paths of a hidden chain: a bar for each, coloured and hatched by phase."""

from collections.abc import Sequence

import numpy as np

from siph.teaching import Path
from ..text import number
from .moving import FONT, Axis, Options, frame
from .style import colour


def _fill(phase: int) -> Options:
    """A phase's colour and its hatching. The first is plain, with a hatching that cannot be seen."""
    hatch = {
        "color": f"rgba(255, 255, 255, {0.55 if phase else 0})",
        "dashArrayX": [1, 0],
        "dashArrayY": [2, 3 + phase],
    }
    turned = hatch | {"rotation": round(np.pi / 4 * (1, 3, 2, 0)[(phase - 1) % 4], 3)}
    return {"color": colour(phase), "decal": turned}


def paths_plot(paths: Sequence[Path], end: float) -> Options:
    """The bars are cut off at `end`. Each one's full length is written at the right."""
    lengths = [np.diff(np.minimum(np.cumsum(path.stays), end), prepend=0) for path in paths]
    series: list[Options] = []
    for stay in range(max(map(len, lengths))):
        data = [
            {"value": round(float(length[stay]), 4), "itemStyle": _fill(path.phases[stay])}
            if stay < len(length)
            else {"value": 0}
            for path, length in zip(paths, lengths, strict=True)
        ]
        series.append(
            {
                "id": f"stay {stay}",
                "type": "bar",
                "stack": "life",
                "barWidth": "68%",
                "silent": True,
                "data": data,
            }
        )
    phases = range(1 + max(path.phases.max() for path in paths))
    legend = [{"name": f"Phase {phase + 1}"} for phase in phases]
    series += [
        entry | {"type": "bar", "stack": "life", "data": [], "itemStyle": _fill(phase)}
        for phase, entry in zip(phases, legend, strict=True)
    ]

    lanes = {"type": "category", "inverse": True, "axisTick": {"show": False}, "axisLine": {"show": False}}
    titled = {"nameLocation": "middle", "nameTextStyle": {"fontSize": FONT + 1}}
    lives = lanes | titled | {"name": "Life", "data": [str(row + 1) for row in range(len(paths))]}
    totals = [
        f"{'→ ' if total > end else ''}{number(total, 3)}" for total in (path.stays.sum() for path in paths)
    ]
    options = frame(Axis("Time", 0, end).options(), lives, series, legend)
    options["yAxis"] = [
        options["yAxis"],
        lanes | {"data": totals, "axisLabel": {"fontSize": FONT, "interval": 0}},
    ]
    options["grid"]["right"] = 90
    options["legend"]["selectedMode"] = False
    return options | {"animationDurationUpdate": 600, "tooltip": {"show": False}}
