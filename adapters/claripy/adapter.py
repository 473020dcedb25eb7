"""claripy's strided intervals, behind the line protocol."""

import sys
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from claripy.backends.backend_vsa import StridedInterval

# The method for each request that takes no more than one or two values.
UNARY = {"negate": "neg", "not": "bitwise_not"}
BINARY = {
    "add": "add",
    "subtract": "sub",
    "multiply": "mul",
    "divide-unsigned": "udiv",
    "divide-signed": "sdiv",
    "remainder-unsigned": "__mod__",
    "and": "bitwise_and",
    "or": "bitwise_or",
    "xor": "bitwise_xor",
    "shift-left": "lshift",
    "shift-right-logical": "rshift_logical",
    "shift-right-arithmetic": "rshift_arithmetic",
    "join": "union",
    "meet": "intersection",
    "widen": "widen",
}
COMPARISONS = {
    "equal": "eq",
    "less-unsigned": "ULT",
    "at-most-unsigned": "ULE",
    "less-signed": "SLT",
    "at-most-signed": "SLE",
}
OTHERS = "range facts contains zero-extend sign-extend truncate bounds-unsigned bounds-signed"

values: dict[int, StridedInterval] = {}


class LibraryError(Exception):
    """What the library raised. Any other exception is this adapter's own."""


def call(method: Callable[..., Any], *arguments: object) -> tuple[Any, str]:
    """A call into the library, and its time as the end of a reply."""
    started = time.perf_counter_ns()
    try:
        result = method(*arguments)
    except Exception as error:
        raise LibraryError(" ".join(f"{type(error).__name__}: {error}".split())) from error
    return result, f"@{time.perf_counter_ns() - started}"


def query(name: str, a: StridedInterval, numbers: list[int]) -> str:
    if name == "facts":
        return "false" if a.is_empty else f"range {a.lower_bound} {a.upper_bound} {a.stride}"
    if name == "contains":
        found, took = call(a.solution, numbers[0])
        return f"{str(found).lower()} {took}"
    if name in COMPARISONS:
        # Values of one name count as one quantity, and some operations pass their operand's on.
        found, took = call(getattr(a, COMPARISONS[name]), values[numbers[0]].nameless_copy())
        possible = set(found.value)
        return f"{str(possible.pop()).lower() if len(possible) == 1 else 'maybe'} {took}"
    signed = name == "bounds-signed"
    ends, took = call(lambda: (a.min(signed), a.max(signed)))
    return f"{ends[0]} {ends[1]} {took}".lower()


def make(name: str, numbers: list[int]) -> tuple[StridedInterval, str]:
    if name == "range":
        width, low, high, stride = numbers
        return call(lambda: StridedInterval(None, width, stride, low, high))
    a = values[numbers[0]]
    if name in UNARY:
        return call(getattr(a, UNARY[name]))
    if name in BINARY:
        return call(getattr(a, BINARY[name]), values[numbers[1]])
    if name == "truncate":
        return call(a.extract, numbers[1] - 1, 0)
    return call(a.zero_extend if name == "zero-extend" else a.sign_extend, numbers[1])


def answer(name: str, numbers: list[int]) -> str:
    if name == "hello":
        return f"1 claripy {version('claripy')} StridedInterval"
    if name == "supports":
        return " ".join([*UNARY, *BINARY, *COMPARISONS, OTHERS])
    if name in COMPARISONS or name in ("facts", "contains") or name.startswith("bounds"):
        return query(name, values[numbers[0]], numbers[1:])
    values[numbers[0]], took = make(name, numbers[1:])
    return took


for request, *words in map(str.split, sys.stdin):
    try:
        reply = "ok " + answer(request, [int(word) for word in words])
    except LibraryError as raised:
        reply = f"raised {raised}"
    except KeyError as missing:
        reply = f"error there is no value {missing}"
    print(reply, flush=True)
