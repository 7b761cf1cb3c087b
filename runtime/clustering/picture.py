"""A result as a notebook shows it: a small picture and a table, in static SVG and HTML."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from html import escape
from typing import Any

import networkx as nx
import numpy as np

from runtime.clustering.surroundings import surroundings
from runtime.clustering.weights import amount, weighing
from runtime.engines.notebook import display, note_list, side_by_side, table
from runtime.graphs.graph import Graph
from runtime.wording import clipped

MOST_INSIDE, MOST_AROUND, MOST_ROWS = 50, 25, 8
WIDTH, HEIGHT, MARGIN, RADIUS = 480, 320, 30, 7
_LETTER_WIDTH, _LINE_HEIGHT = 5.8, 11
_INK, _QUIET, _GREY, _CUT = "#1c2430", "#737d8b", "#aab3bf", "#d1372a"
_WARM = np.array([(255, 244, 190), (254, 204, 102), (250, 140, 60), (222, 55, 42), (140, 10, 50)])

Places = dict[int, tuple[float, float]]


def cluster_html(
    graph: Graph,
    members: list[int],
    scores: Mapping[int, float],
    seeds: list[int],
    *,
    cuts: Mapping[str, Mapping[str, Any]],
    sorted_by: str,
    sampled: bool,
    warnings: Sequence[str],
) -> str:
    """`cuts` has the size, cut and conductance of each scale, by name. A `sampled` seed was drawn by lot."""
    title = "A sparse cut" if sampled else f"The cluster around {_origin(graph, seeds)}"
    around = surroundings(graph, members, scores, MOST_AROUND) if len(members) <= MOST_INSIDE else []
    strengths = weighing(graph).strengths
    heat = {v: scores.get(v, 0) / max(1, int(strengths[v])) for v in members[:MOST_INSIDE] + around}
    key = f"◆ is the seed, and darker is a higher pagerank ÷ {'strength' if graph.weighted else 'degree'}."
    key += " Grey vertices are outside, across dashed edges." if around else ""
    figure = _figure(graph, heat, around, seeds, title, key + _drawn(members, "members"))
    tables = _scales(cuts) + _top(graph, members, scores, "members", sorted_by)
    return display(title, side_by_side(figure, tables), note_list(warnings))


def pagerank_html(
    graph: Graph, scores: Mapping[int, float], seeds: list[int], warnings: Sequence[str]
) -> str:
    title = f"The heat kernel pagerank of {_origin(graph, seeds)}"
    ranked = sorted(scores, key=lambda v: -scores[v])
    inside = list(dict.fromkeys([*seeds, *ranked]))
    heat = {v: scores.get(v, 0) for v in inside[:MOST_INSIDE]}
    key = "◆ is the seed, and darker is a higher pagerank." + _drawn(inside, "vertices")
    figure = _figure(graph, heat, [], seeds, title, key)
    return display(
        title, side_by_side(figure, _top(graph, ranked, scores, "vertices", "by score")), note_list(warnings)
    )


def _origin(graph: Graph, seeds: list[int]) -> str:
    return _name(graph, seeds[0], 40) + (f" and {len(seeds) - 1:,} more" if len(seeds) > 1 else "")


def _drawn(inside: list[int], noun: str) -> str:
    return f" The first {MOST_INSIDE} of {len(inside):,} {noun} are drawn." if inside[MOST_INSIDE:] else ""


def _figure(
    graph: Graph, heat: dict[int, float], around: list[int], seeds: list[int], title: str, key: str
) -> str:
    fills = {v: fill for v, fill in _fills(heat).items() if v not in around}
    picture = _picture(graph, fills, around, seeds, title)
    return f'<div style="max-width:{WIDTH}px">{picture}{_caption(key)}</div>'


def _top(graph: Graph, ranked: list[int], scores: Mapping[int, float], noun: str, sorted_by: str) -> str:
    rows = [(_name(graph, v, 30), f"{scores.get(v, 0):.3g}", graph.degree(v)) for v in ranked[:MOST_ROWS]]
    more = [(f"and {len(ranked) - MOST_ROWS:,} more", "", "")] if len(ranked) > MOST_ROWS else []
    return table((noun, "score", "degree"), rows + more) + _caption(f"Sorted {sorted_by}.")


def _caption(text: str) -> str:
    return f'<div style="font-size:12px;opacity:0.75">{text}</div>'


def _scales(cuts: Mapping[str, Mapping[str, Any]]) -> str:
    rows = [
        (name, f"{own['size']:,}", amount(own["cut"]), f"{own['conductance']:.3g}")
        for name, own in sorted(cuts.items(), key=lambda named: named[1]["size"])
    ]
    return table(("scale", "size", "cut", "conductance"), rows)


def _picture(graph: Graph, fills: dict[int, str], around: list[int], seeds: list[int], title: str) -> str:
    drawn = nx.empty_graph([*fills, *around])
    drawn.add_edges_from([(u, v) for u in fills for v in graph.neighbors(u) if v in drawn])
    places = _lay_out(drawn)
    opacity = min(0.8, max(0.2, 1.5 * len(drawn) / max(1, drawn.number_of_edges())))
    inner = leaving = ""
    for u, v in drawn.edges:
        stroke = "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*places[u], *places[v])
        if u in fills and v in fills:
            inner += stroke
        else:
            leaving += stroke

    dots = (_dot(places[v], fills.get(v), v in seeds, _name(graph, v, 60)) for v in reversed(places))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}" role="img" '
        f'aria-label="{escape(title)}" style="max-width:100%;height:auto;font:10px sans-serif">'
        f'<rect width="{WIDTH}" height="{HEIGHT}" rx="6" fill="#fff"/>'
        f'<path d="{leaving}" stroke="{_CUT}" stroke-opacity="{0.7 * opacity:.2f}" stroke-dasharray="3 3"/>'
        f'<path d="{inner}" stroke="#8995a6" stroke-opacity="{opacity:.2f}"/>'
        f"{''.join(dots)}{''.join(_labels(graph, places, fills, seeds))}</svg>"
    )


def _lay_out(drawn: "nx.Graph[int]") -> Places:
    """By Kamada and Kawai's method, turned to lie along the picture. Separate pieces lie just apart."""
    if len(drawn) == 1:
        return dict.fromkeys(drawn, (WIDTH / 2, HEIGHT / 2))
    hops = dict(nx.shortest_path_length(drawn))
    apart = 1 + max(max(own.values()) for own in hops.values())
    distances = {u: {v: hops[u].get(v, apart) for v in drawn} for u in drawn}
    points = np.array(list(nx.kamada_kawai_layout(drawn, distances).values()))
    points = points @ np.linalg.svd(points, full_matrices=False).Vh.T
    points -= (points.min(axis=0) + points.max(axis=0)) / 2
    size = np.array([WIDTH, HEIGHT])
    scales = (size - 2 * MARGIN) / np.maximum(np.ptp(points, axis=0), 1e-9)
    points = size / 2 + points * np.minimum(scales, 1.6 * scales.min())
    return {v: (x, y) for v, (x, y) in zip(drawn, points.tolist(), strict=True)}


def _fills(heat: dict[int, float]) -> dict[int, str]:
    """From pale to dark, on a log scale."""
    logs = {v: math.log(value) for v, value in heat.items() if value > 0}
    least, most = min(logs.values(), default=0), max(logs.values(), default=0)
    stops = np.linspace(least, most, len(_WARM))
    return {
        v: "#" + "".join(f"{round(np.interp(logs.get(v, least), stops, part)):02x}" for part in _WARM.T)
        for v in heat
    }


def _dot(place: tuple[float, float], fill: str | None, seed: bool, name: str) -> str:
    x, y = map(round, place)
    look = f'fill="{fill}" stroke="{_INK}"' if fill else f'fill="#e6e9ee" stroke="{_GREY}"'
    tip = f"<title>{escape(name)}</title>"
    if seed:
        return f'<path d="M{x} {y - 11}l11 11l-11 11l-11 -11z" {look} stroke-width="1.5">{tip}</path>'
    return f'<circle cx="{x}" cy="{y}" r="{RADIUS if fill else RADIUS - 2}" {look}>{tip}</circle>'


def _labels(graph: Graph, places: Places, inside: Container[int], seeds: list[int]) -> Iterator[str]:
    """Each beside its vertex, where it covers no other label and no vertex. A seed's may cover a vertex."""
    dots = [(x, y, RADIUS - 2.0) for x, y in places.values()]
    written: list[tuple[float, float, float]] = []
    for v, (x, y) in places.items():
        text, ink = _name(graph, v, 16), _INK if v in inside else _QUIET
        half, gap = _LETTER_WIDTH * len(text) / 2, RADIUS + (7 if v in seeds else 2)
        spots = [(x, y - gap - 4), (x, y + gap + 5), (x + gap + half, y), (x - gap - half, y)]
        spots = [(min(max(left, half), WIDTH - half), top) for left, top in spots]
        free = [
            (left, top)
            for taken in ([written + dots, written] if v in seeds else [written + dots])
            for left, top in spots
            if all(abs(left - a) >= half + reach or abs(top - b) >= _LINE_HEIGHT for a, b, reach in taken)
        ]
        for left, top in free[:1]:
            written.append((left, top, half))
            yield (
                f'<text x="{left:.0f}" y="{top + 3.5:.0f}" text-anchor="middle" fill="{ink}" stroke="#fff" '
                f'stroke-width="2.5" paint-order="stroke">{escape(text)}</text>'
            )


def _name(graph: Graph, v: int, width: int) -> str:
    return clipped(graph.text(v), width)
