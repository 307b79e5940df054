#!/usr/bin/env python3
"""Record a hundred million steps, and time opening, jumping in, filtering and searching them.

    cargo build --release && benches/long.py
"""

import argparse
import tempfile
import time
from pathlib import Path

import explorer
from speed import HERE, SUM, count_steps, once, slowest_show

# The loop takes 35 steps a turn.
TURNS = 2_857_143


def search(kstep: Path, trace: Path, text: str, step: int) -> float:
    """Seconds from the first step until the explorer's search for `text` has come past `step`."""
    session = explorer.Explorer([str(kstep), "view", str(trace)], 200, 50)
    start = time.perf_counter()
    session.press(f"/{text}\r")
    while session.status()[0] < step:
        session.answer(start)
    seconds = time.perf_counter() - start
    session.close()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", type=Path, default=HERE.parent / "target/release/kstep")
    kstep = parser.parse_args().bin
    with tempfile.TemporaryDirectory() as scratch:
        program, trace = Path(scratch) / "sum.imp", Path(scratch) / "sum.ktrace"
        program.write_text(SUM.read_text().replace("300000", str(TURNS)))
        record, steps = once([kstep, "record", program, "-o", trace]), count_steps(kstep, trace)
        print(f"record {steps:,} steps: {record.seconds:.1f} s, {record.mebibytes:.0f} MiB, {trace.stat().st_size >> 20} MiB on disk")
        print(f"open it and show a step: {slowest_show(kstep, trace, steps, 1) * 1000:.0f} ms")
        print(f"count one rule's steps: {once([kstep, 'steps', trace, '--rule', 'assign', '--count']).seconds * 1000:.0f} ms")
        explorer.measure(str(kstep), str(trace), ["rwhile\r", "rassign\r"], (200, 50), 100)
        turns = TURNS // 100
        partial_sum = sum(range(TURNS - turns, TURNS + 1))
        print(f"search for a value a million steps on: {search(kstep, trace, str(partial_sum), 35 * turns):.1f} s")


if __name__ == "__main__":
    main()
