"""Intervals behind the line protocol: the shape of every adapter, with nothing to install."""

import sys
from math import inf

Box = list[tuple[float, float]]  # the bounds of each variable, or none at all for the empty value
values: dict[str, Box] = {}
SUPPORTS = "top assume assign forget join leq facts"


def evaluate(box: Box, words: list[str]) -> tuple[float, float]:
    """Takes one linear expression, such as `+ * 2 x0 5`, off the front of `words`."""
    word = words.pop(0)
    if word not in ("+", "-", "*"):
        return box[int(word[1:])] if word[0] == "x" else (int(word), int(word))
    (a, b), (c, d) = evaluate(box, words), evaluate(box, words)
    if word == "*":  # its left factor is a constant
        return (min(a * c, a * d), max(a * c, a * d)) if a else (0, 0)
    return (a + c, b + d) if word == "+" else (a - d, b - c)


def assume(box: Box, words: list[str]) -> Box:
    while box and words:  # RELATION LEFT RIGHT, again and again
        relation, left = words.pop(0), words[0]
        (low, high), (least, most) = evaluate(box, words), evaluate(box, words)
        low = low if "<" in relation else max(low, least + (relation == ">"))
        high = high if ">" in relation else min(high, most - (relation == "<"))
        if left[0] == "x":  # to learn nothing from any other left side is sound
            box[int(left[1:])] = (low, high)
        box = box if low <= high else []
    return box


def join(a: Box, b: Box) -> Box:
    return [(min(x[0], y[0]), max(x[1], y[1])) for x, y in zip(a, b)] or a or b


def answer(name: str, words: list[str]) -> str:
    if name in ("hello", "supports"):
        return "1 example" if name == "hello" else SUPPORTS
    if name == "facts":
        box = values[words[0]]
        facts = [f">= x{at} {low}" for at, (low, _) in enumerate(box) if low != -inf]
        facts += [f"<= x{at} {high}" for at, (_, high) in enumerate(box) if high != inf]
        return " ".join(facts) if box else "false"
    if name == "leq":
        return str(join(values[words[0]], values[words[1]]) == values[words[1]]).lower()
    result, operand, *rest = words
    box = [(-inf, inf)] * int(operand) if name == "top" else list(values[operand])
    if name in ("assign", "forget") and box:  # VARIABLE, and to assign DENOMINATOR EXPRESSION
        box[int(rest[0][1:])] = evaluate(box, rest[2:]) if rest[1:2] == ["1"] else (-inf, inf)
    elif name in ("assume", "join"):
        box = assume(box, rest) if name == "assume" else join(box, values[rest[0]])
    values[result] = box
    return ""


for request, *arguments in map(str.split, sys.stdin):
    print("ok", answer(request, arguments), flush=True)
