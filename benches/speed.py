#!/usr/bin/env python3
"""Time running, recording and exploring, beside Maude.

    cargo build --release && benches/speed.py

Times are wall-clock medians of whole processes, so they include loading the definition and parsing the program.
kstep and Maude take turns, so that a busy machine slows both.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import explorer
import shapes

HERE = Path(__file__).resolve().parent
SUM, TOTAL = HERE / "speed/sum.imp", "45000150000"

Command = list[str | Path]


@dataclass
class Cost:
    seconds: float
    mebibytes: float
    output: str


def once(command: Command) -> Cost:
    # A child of Python would count Python's own memory.
    timed = ["/usr/bin/time", "-f", "\n%M", *command]
    start = time.perf_counter()
    ran = subprocess.run(timed, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if ran.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{ran.stderr}")
    return Cost(seconds, int(ran.stderr.split()[-1]) / 1024, ran.stdout)


def in_turns(commands: list[Command], runs: int) -> list[Cost]:
    """For each command, its median time and its most memory."""
    rounds = [[once(command) for command in commands] for _ in range(runs)]
    return [
        Cost(statistics.median(cost.seconds for cost in costs), max(cost.mebibytes for cost in costs), costs[0].output)
        for costs in zip(*rounds)
    ]


def count_steps(kstep: Path, trace: Path) -> int:
    return int(once([kstep, "steps", trace, "--all", "--count"]).output)


def beside_maude(kstep: Path, model: Path, trace: Path, runs: int) -> None:
    commands: list[Command] = [["maude", "-no-banner", model], [kstep, "run", SUM], [kstep, "record", SUM, "-o", trace]]
    maude, run, record = in_turns(commands, runs)
    if TOTAL not in maude.output or TOTAL not in run.output:
        sys.exit(f"the sum is wrong:\n{maude.output}{run.output}")
    steps = count_steps(kstep, trace)
    print(f"sum.imp, {steps:,} steps\n\n| | Seconds | Of Maude's | Peak MiB |\n|---|---:|---:|---:|")
    for name, cost in [("Maude", maude), ("kstep run", run), ("kstep record", record)]:
        print(f"| {name} | {cost.seconds:.2f} | {cost.seconds / maude.seconds:.2f} | {cost.mebibytes:.0f} |")
    print(f"\nthe file takes {trace.stat().st_size / steps:.2f} bytes a step")
    print(f"open it and show a step: {slowest_show(kstep, trace, steps, runs) * 1000:.0f} ms\n")


def slowest_show(kstep: Path, trace: Path, steps: int, runs: int) -> float:
    """Seconds for the slowest of seven steps that are spread over the trace."""
    commands: list[Command] = [[kstep, "show", trace, "--at", str(steps * part // 7)] for part in range(1, 8)]
    return max(cost.seconds for cost in in_turns(commands, runs))


def other_shapes(kstep: Path, folder: Path, runs: int) -> None:
    print("| Shape | Steps | run, ns a step | record, ns a step | record, MiB | Bytes a step | show, ms |")
    print("|---|---:|---:|---:|---:|---:|---:|")
    for shape in shapes.SHAPES:
        program, trace = folder / f"shape.{shape.extension}", folder / "shape.ktrace"
        program.write_text(shape.program(shape.size))
        commands: list[Command] = [[kstep, "run", program, "-o", "none"], [kstep, "record", program, "-o", trace]]
        run, record = in_turns(commands, runs)
        steps = count_steps(kstep, trace)
        print(
            f"| {shape.size:,} {shape.name} | {steps:,} | {run.seconds / steps * 1e9:.0f} "
            f"| {record.seconds / steps * 1e9:.0f} | {record.mebibytes:.0f} | {trace.stat().st_size / steps:.1f} "
            f"| {slowest_show(kstep, trace, steps, 1) * 1000:.0f} |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", type=Path, default=HERE.parent / "target/release/kstep")
    parser.add_argument("--maude-model", type=Path, default=HERE / "speed/imp.maude", help="another model of sum.imp")
    parser.add_argument("--runs", type=int, default=5, help="each time is the median of this many")
    parts = ["sum", "explorer", "shapes"]
    parser.add_argument("--only", choices=parts, action="append", help="measure just this part (repeatable)")
    options = parser.parse_args()
    chosen = options.only or parts
    with tempfile.TemporaryDirectory() as scratch:
        trace = Path(scratch) / "sum.ktrace"
        if "sum" in chosen or "explorer" in chosen:
            beside_maude(options.bin, options.maude_model, trace, options.runs)
        if "explorer" in chosen:
            explorer.measure(str(options.bin), str(trace), ["rwhile\r", "rassign\r", "r*\r"], (200, 50), 200)
            print()
        if "shapes" in chosen:
            other_shapes(options.bin, Path(scratch), options.runs)


if __name__ == "__main__":
    main()
