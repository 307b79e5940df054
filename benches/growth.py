#!/usr/bin/env python3
"""Print how CPU time and peak memory grow when each kind of input is made ten times as large.

    cargo build --release && benches/growth.py
"""
import argparse
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

Files = dict[str, str]
RUN_PROGRAM = "run p.imp"
RUN_DEFINITION = "run p.txt -d t.k"


def program(statements: str) -> Files:
    return {"p.imp": f"int x; {statements}"}


def nested(depth: int) -> Files:
    return program(f"x = {'(1 + ' * depth}1{')' * depth};")


def definition(sentences: str) -> Files:
    return {"t.k": f"module T imports INT imports MAP\n{sentences}\nendmodule", "p.txt": "0"}


def repeated(template: str, count: int) -> str:
    return "".join(template.replace("#", str(number)) for number in range(count))


def patches(count: int) -> Files:
    return {"t.jsonl": '{"state": {"x": 0}}\n' + repeated('{"rule": "set", "patch": {"x": #}}\n', count)}


# What is counted, the smaller count, the command, and its files.
JOBS: list[tuple[str, int, str, Callable[[int], Files]]] = [
    ("Statements, a line each", 10_000, RUN_PROGRAM, lambda count: program("x = x + 1;\n" * count)),
    ("Statements on one line", 10_000, RUN_PROGRAM, lambda count: program("x = x + 1; " * count)),
    ("Nested brackets", 10_000, RUN_PROGRAM, nested),
    ("Nested brackets, every step listed", 3_000, "steps p.imp --all", nested),
    ("Digits of an integer", 100_000, RUN_PROGRAM, lambda count: program(f"x = {'7' * count};")),
    ("Rules", 1_000, RUN_DEFINITION, lambda count: definition(repeated("rule # => -1\n", count))),
    ("Productions, with a rule each", 300, RUN_DEFINITION,
     lambda count: definition(repeated("syntax E ::= c#(E) rule c#(X) => X\n", count))),
    ("Cells side by side", 100, RUN_DEFINITION,
     lambda count: definition(f"configuration <k> $PGM:K </k> {repeated('<c#> 0 </c#>', count)} rule 0 => 1")),
    ("Map entries written in one rule", 100, RUN_DEFINITION,
     lambda count: definition(f"rule 0 => {repeated('# |-> 0 ', count)}")),
    ("Lines of JSON", 50_000, "steps t.jsonl --count", patches),
]


def measure(binary: Path, command: str, files: Files) -> str:
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        # A child of Python would count Python's own memory.
        timed = ["/usr/bin/time", "-f", "%U %S %M", str(binary), *command.split()]
        ran = subprocess.run(timed, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    user, system, kilobytes = map(float, ran.stderr.split()[-3:])
    return f"{user + system:.2f} s, {kilobytes / 1024:.0f} MiB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release/kstep"))
    binary = parser.parse_args().bin.resolve()
    print("| Input | N | At N | At 10 N |\n|---|---|---|---|")
    for name, count, command, make in JOBS:
        small, large = (measure(binary, command, make(size)) for size in (count, 10 * count))
        print(f"| {name} | {count:,} | {small} | {large} |", flush=True)


if __name__ == "__main__":
    main()
