"""A tree, drawn from the root down."""

from textwrap import fill

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from polece.classes.tree_rules import conditions, leaves
from polece.errors import counted
from polece.exhibits.canvas import BLUE, GREY, styled
from polece.files import Json


def _depth(node: Json) -> int:
    return 0 if "arm" in node else 1 + max(_depth(node["yes"]), _depth(node["no"]))


def tree_figure(tree: Json, title: str) -> Figure:
    count, depth = len(list(leaves(tree))), _depth(tree)
    with styled():
        figure = Figure(figsize=(max(6.5, 1.3 * count), 1.3 + 1.1 * depth))
        FigureCanvasAgg(figure)
        axes = figure.add_axes((0.01, 0.01, 0.98, 0.98 - 0.35 / figure.get_figheight()))
        places = iter(range(count))

        def draw(node: Json, level: int) -> float:
            if "arm" in node:
                place = float(next(places))
                text, edge = f"{fill(node['arm'], 18)}\n{counted(node['rows'], 'row')}", BLUE
            else:
                ends = {branch: draw(node[branch], level + 1) for branch in ("yes", "no")}
                place = sum(ends.values()) / 2
                words, bare = conditions(node), conditions(node | {"missing": None})
                text, edge = fill(bare["yes"].replace("<=", "≤") + "?", 24), GREY
                for branch, end in ends.items():
                    axes.plot([place, end], [level, level + 1], color=GREY, linewidth=0.8)
                    blank = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
                    axes.text(
                        (place + end) / 2,
                        level + 0.5,
                        branch + ", or missing" * (words[branch] != bare[branch]),
                        ha="center",
                        va="center",
                        size=9,
                        bbox=blank,
                    )
            box = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": edge}
            axes.text(place, level, text, ha="center", va="center", bbox=box)
            return place

        draw(tree, 0)
        axes.set(xlim=(-0.5, count - 0.5), ylim=(depth + 0.4, -0.4))
        axes.set_title(title)
        axes.set_axis_off()
    return figure
