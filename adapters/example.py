"""Intervals behind the line protocol: the shape of every adapter, with nothing to install."""

import sys
from math import inf

Box = list[tuple[float, float]]  # the bounds of each variable: integers, or infinite
values: dict[str, Box | None] = {}  # None is the empty value


def evaluate(box: Box, words: list[str]) -> tuple[float, float]:
    """Takes one linear expression, such as `+ * 2 x0 5`, off the front of `words`."""
    word = words.pop(0)
    if word not in ("+", "-", "*"):
        return box[int(word[1:])] if word[0] == "x" else (int(word), int(word))
    (a, b), (c, d) = evaluate(box, words), evaluate(box, words)
    if word == "*":  # its left factor is a constant
        low, high = (min(a * c, a * d), max(a * c, a * d)) if a else (0, 0)
    else:
        low, high = (a + c, b + d) if word == "+" else (a - d, b - c)
    return (low if abs(low) < 2**256 else -inf, high if abs(high) < 2**256 else inf)


def make(name: str, a: Box | None, words: list[str]) -> Box | None:
    """The result of an operation on `a`, which it must not change."""
    if name in ("join", "widen"):
        b = values[words[0]]
        if a is None or b is None:
            return a or b
        if name == "join":
            return [(min(x[0], y[0]), max(x[1], y[1])) for x, y in zip(a, b)]
        return [(x[0] if x[0] <= y[0] else -inf, x[1] if x[1] >= y[1] else inf) for x, y in zip(a, b)]
    box = a and list(a)
    if box and name != "assume":  # forget VARIABLE, or assign VARIABLE DENOMINATOR EXPRESSION
        box[int(words[0][1:])] = evaluate(box, words[2:]) if words[1:2] == ["1"] else (-inf, inf)
    while box and name == "assume" and words:  # RELATION LEFT RIGHT, again and again
        relation, left = words.pop(0), words[0]
        (low, high), (least, most) = evaluate(box, words), evaluate(box, words)
        strict = int(relation in ("<", ">"))
        low = low if "<" in relation else max(low, least + strict)
        high = high if ">" in relation else min(high, most - strict)
        if left[0] == "x":  # to learn nothing from any other left side is sound
            box[int(left[1:])] = (low, high)
        box = box if low <= high else None
    return box


def answer(name: str, words: list[str]) -> str:
    if name in ("hello", "supports"):
        return "1 example" if name == "hello" else "top assume assign forget join widen leq facts"
    if name == "facts":
        box = values[words[0]]
        ends = [(r, i, end) for i, x in enumerate(box or []) for r, end in zip((">=", "<="), x)]
        return " ".join(f"{r} x{i} {end}" for r, i, end in ends if abs(end) < inf) if box else "false"
    if name == "leq":
        return str(make("join", values[words[0]], words[1:]) == values[words[1]]).lower()
    top: Box = [(-inf, inf)] * int(words[1])
    values[words[0]] = top if name == "top" else make(name, values[words[1]], words[2:])
    return ""


for request, *arguments in map(str.split, sys.stdin):
    print("ok", answer(request, arguments), flush=True)
