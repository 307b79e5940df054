"""Programs whose runs differ in shape from a small loop, each at a chosen size."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Shape:
    name: str
    extension: str
    size: int
    program: Callable[[int], str]


def recursion(depth: int) -> str:
    """Each call leaves work waiting in <k>. It goes down and up again until 200,000 calls are made."""
    return f"""letrec down n = if n <= 0 then 0 else 1 + down (n - 1) in
        letrec again n = if n <= 0 then 0 else down {depth} + again (n - 1) in again {200_000 // depth}"""


def store(entries: int) -> str:
    """A declaration in a loop takes a new place in the store at each turn. Then the loop only reads and writes."""
    return f"""var i = 0; var total = 0;
        while (i < {entries}) {{ var fresh = i; i = i + 1; }}
        while (i < 300000) {{ total = total + i; i = i + 1; }}"""


def threads(count: int) -> str:
    worker = f"spawn {{ var i = 0; while (i < {150_000 // count}) {{ shared = shared + i; i = i + 1; }} }}"
    spawns = "".join(f"var t{index} = {worker};\n" for index in range(count))
    return "var shared = 0;\n" + spawns + "".join(f"join t{index};\n" for index in range(count))


def unrepeating(turns: int) -> str:
    """A random number generator picks each branch, so neither the rules nor the values come round again."""
    return f"""int turn, x, bits, a, b; x = 1;
        while (turn < {turns}) {{
          x = x * 48271; x = x - x / 2147483647 * 2147483647; bits = x / 4096;
          if (bits - bits / 2 * 2 < 1) {{ a = a + x; }} else {{ b = x - b; if (b < bits) {{ b = b + a; }} else {{ }} }}
          if (bits - bits / 3 * 3 < 1) {{ a = a / 3; }} else {{ }}
          turn = turn + 1;
        }}"""


SHAPES = [
    Shape("calls deep", "lambda", 10_000, recursion),
    Shape("calls deep", "lambda", 100_000, recursion),
    Shape("store entries", "thread", 10_000, store),
    Shape("store entries", "thread", 100_000, store),
    Shape("threads", "thread", 5, threads),
    Shape("threads", "thread", 50, threads),
    Shape("turns that never repeat", "imp", 60_000, unrepeating),
]
