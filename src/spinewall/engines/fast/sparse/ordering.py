"""The order in which the equations are eliminated, and the entries that their factor then has."""

import heapq

import numpy as np

from spinewall.engines.assembly import Sparse


def elimination(coupling: Sparse) -> tuple[list[int], list[list[int]]]:
    """The equations in a new order, and in that order the rows of each column of the factor.

    A column's rows ascend from its diagonal. The next equation is always one of the least
    degree (Tinney and Walker 1967), which keeps the factor's size in proportion to the stories.
    """
    parts = np.split(coupling.indices, coupling.indptr[1:-1])
    neighbours = [set(part.tolist()) - {own} for own, part in enumerate(parts)]
    waiting = [(len(others), own) for own, others in enumerate(neighbours)]
    heapq.heapify(waiting)
    turns: dict[int, int] = {}
    while waiting:
        degree, own = heapq.heappop(waiting)
        if own in turns or degree != len(neighbours[own]):
            continue
        turns[own] = len(turns)
        for other in neighbours[own]:
            neighbours[other] |= neighbours[own]
            neighbours[other] -= {own, other}
            heapq.heappush(waiting, (len(neighbours[other]), other))
    order = _children_first(turns, neighbours)
    places = {own: place for place, own in enumerate(order)}
    return order, [sorted(places[each] for each in (own, *neighbours[own])) for own in order]


def _children_first(turns: dict[int, int], neighbours: list[set[int]]) -> list[int]:
    """An order with the same factor, in which columns that work together lie together."""
    children: dict[int | None, list[int]] = {}
    for own in turns:
        parent = min(neighbours[own], key=turns.__getitem__, default=None)
        children.setdefault(parent, []).append(own)
    order, stack = [], children.get(None, [])
    while stack:
        order.append(stack.pop())
        stack += children.get(order[-1], [])
    return order[::-1]
