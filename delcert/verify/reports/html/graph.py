"""Which claims rest on which, laid out in columns from premises to conclusions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean

from delcert.verify.result import Result
from delcert.verify.verdict import Verdict

BOX_HEIGHT, ROW, GAP, LETTER = 34, 44, 46, 7.0


@dataclass(frozen=True)
class Box:
    result: Result
    x: float
    y: float
    width: float
    is_flaw: bool
    """Refuted, with claims resting on it, and resting on nothing that is refuted itself."""


@dataclass(frozen=True)
class Graph:
    boxes: list[Box]
    edges: list[tuple[Box, Box]]
    width: float
    height: float
    box_height: int = BOX_HEIGHT


def layout(results: Sequence[Result]) -> Graph | None:
    known = {each.id: each for each in results}
    links = [(premise, each.id) for each in results for premise in each.depends if premise in known]
    if not links:
        return None

    def premises(name: str) -> list[str]:
        return [premise for premise, user in links if user == name]

    def users(name: str) -> list[str]:
        return [user for premise, user in links if premise == name]

    @cache
    def depth(name: str) -> int:
        return 1 + max(map(depth, premises(name)), default=-1)

    # A claim with no premises stands next to the first claim that uses it.
    linked = [name for name in known if premises(name) or users(name)]
    column = {name: depth(name) if premises(name) else min(map(depth, users(name))) - 1 for name in linked}
    columns = [[name for name in linked if column[name] == k] for k in range(max(column.values()) + 1)]
    tallest = max(map(len, columns))

    def rows() -> dict[str, float]:
        return {name: (k + 0.5) * tallest / len(names) for names in columns for k, name in enumerate(names)}

    for _ in range(8):  # sorting by the mean row of the neighbours untangles most crossings
        for names in columns:
            row = rows()
            names.sort(key=lambda name: fmean(row[other] for other in premises(name) + users(name)))

    boxes, x, row = {}, 4.0, rows()
    for names in columns:
        width = LETTER * max(map(len, [*names, "broken step    "])) + 14
        for name in names:
            refuted = [known[each].verdict is Verdict.REFUTED for each in (name, *premises(name))]
            is_flaw = refuted[0] and not any(refuted[1:]) and bool(users(name))
            boxes[name] = Box(known[name], x, row[name] * ROW - BOX_HEIGHT / 2, width, is_flaw)
        x += width + GAP
    return Graph(list(boxes.values()), [(boxes[a], boxes[b]) for a, b in links], x - GAP + 4, tallest * ROW)
