#!/usr/bin/env python3
"""Time `kstep check` beside Maude's `search`, on the models in benches/check/.

    cargo build --release && benches/check.py

Both look for an end state with a thread left in it, find none, and so see every state. Times are those of whole
processes, reading the semantics included. Maude runs the model twice: with a thread's local steps as equations,
which is a reduction made by hand, and with every step as a rule.
"""
import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
MODELS = ["counter", "philosophers", "meals"]
SEARCH = "search start({model}) =>! config(T:Thread || Ts, M, Busy, Over, N, C) .\nquit .\n"


def as_rules(module: str) -> str:
    """The module with its local equations turned into rules."""
    return re.sub(r"^  eq (.*) = (.*) \*\*\* local$", r"  rl \1 => \2", module, flags=re.MULTILINE)


def measure(command: list[str], verdict: str, states: str, runs: int, limit: float) -> tuple[float, int] | None:
    """The median time and the number of states; none if a run takes longer than the limit."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        try:
            ran = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return None
        times.append(time.perf_counter() - began)
        counted = re.search(states, ran.stdout)
        if verdict not in ran.stdout or ran.stderr or not counted:
            sys.exit(f"{' '.join(command)} did not give the expected verdict:\n{ran.stdout}{ran.stderr}")
    return statistics.median(times), int(counted[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", default=str(HERE.parent / "target/release/kstep"))
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--limit", type=float, default=60, help="seconds after which a run is given up")
    options = parser.parse_args()
    module = (HERE / "check/thread.maude").read_text()

    print("| Model | Search | States | Seconds | kstep's time over this |\n|---|---|---:|---:|---:|")
    for model in MODELS:
        command = [options.bin, "check", str(HERE / f"check/{model}.thread")]
        rows = [("kstep check", measure(command, "holds", r"(\d+) states", options.runs, options.limit))]
        for name, text, runs in [("equations", module, options.runs), ("rules", as_rules(module), 1)]:
            with tempfile.NamedTemporaryFile("w", suffix=".maude") as script:
                script.write(text + SEARCH.format(model=model))
                script.flush()
                command = ["maude", "-no-banner", script.name]
                result = measure(command, "No solution", r"states: (\d+)", runs, options.limit)
            rows.append((f"Maude, local steps as {name}", result))
        own = rows[0][1]
        for name, result in rows:
            if result and own:
                print(f"| {model} | {name} | {result[1]:,} | {result[0]:.3f} | {own[0] / result[0]:.3f} |")
            else:
                print(f"| {model} | {name} | | over {options.limit:g} | |")


if __name__ == "__main__":
    main()
