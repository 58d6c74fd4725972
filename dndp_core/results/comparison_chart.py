"""The chart of each method's best plan against time."""

from collections.abc import Mapping, Sequence
from io import StringIO
from itertools import cycle
from typing import Any

# Okabe and Ito's colours, which stay distinct with colour blindness.
_COLOURS = ("#000000", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7")
_DASHES = ("-", "--", ":")


def draw_comparison(methods: Sequence[Mapping[str, Any]]) -> str:
    """As SVG. A line ends where its method did: with a dot if it proved its plan."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for method, colour, dashes in zip(methods, cycle(_COLOURS), cycle(_DASHES)):
        steps = [(each["seconds"], each["best"]) for each in method["history"] if each["best"]]
        steps += [(method["seconds"], best) for _, best in steps[-1:]]
        axes.plot(
            [seconds for seconds, _ in steps],
            [best for _, best in steps],
            color=colour,
            linestyle=dashes,
            drawstyle="steps-post",
            marker="o" if method["status"] == "optimal" else "x",
            markevery=[-1] if steps else [],
            label=method["method"],
        )
    aim = methods[0]["objective"].replace("_", " ")
    axes.set(xscale="log", xlabel="Seconds", ylabel=f"Best plan's {aim}, minutes")
    axes.set_title("A dot ends a run with a proof, and a cross one without", fontsize=10)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    picture = StringIO()
    figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()
