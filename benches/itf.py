#!/usr/bin/env python3
"""Time kstep on an ITF file of about 30 MB and 20,000 states, beside Python's `json.load`.

    cargo build --release && benches/itf.py

The file is generated from a fixed seed. `ledger` changes a few entries at each step, as real
behaviours do; `churn` changes every value at every step, which is the reader's worst case.
"""
import argparse
import fcntl
import json
import os
import pty
import random
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Callable, Iterator
from pathlib import Path

STATES = 20_000
ACCOUNTS = 28
PATIENCE_SECONDS = 30
LOAD = "import json, sys, time; t = time.perf_counter(); json.load(open(sys.argv[1])); print(time.perf_counter() - t)"

State = dict[str, object]


def bigint(value: int) -> State:
    return {"#bigint": str(value)}


def states(churn: bool) -> Iterator[State]:
    """A bank whose payments wait in a set before they are credited."""
    chance = random.Random(1)
    names = [f"user{index}" for index in range(ACCOUNTS)]
    balances = dict.fromkeys(names, 1000)
    waiting: list[tuple[str, str, int]] = []
    action, sender = "init", names[0]
    for index in range(STATES):
        payments = [{"amount": bigint(amount), "from": payer, "to": payee} for payer, payee, amount in sorted(waiting)]
        yield {
            "#meta": {"index": index},
            "balances": {"#map": [[name, bigint(balance)] for name, balance in balances.items()]},
            "clock": bigint(index),
            "waiting": {"#set": [{"tag": "Pay", "value": payment} for payment in payments]},
            "mbt::actionTaken": action,
            "mbt::nondetPicks": {"sender": {"tag": "Some", "value": sender}},
        }
        if len(waiting) > chance.randrange(2, 10):
            action = "credit"
            sender, payee, amount = waiting.pop(chance.randrange(len(waiting)))
            balances[payee] += amount
        else:
            action, sender, amount = "pay", chance.choice(names), chance.randrange(1, 100)
            balances[sender] -= amount
            waiting.append((sender, chance.choice(names), amount))
        if churn:
            balances = {name: chance.randrange(10_000) for name in names}
            waiting = [(chance.choice(names), chance.choice(names), chance.randrange(100)) for _ in waiting]


def write_trace(path: Path, churn: bool) -> None:
    variables = ["balances", "clock", "waiting", "mbt::actionTaken", "mbt::nondetPicks"]
    with path.open("w") as out:
        out.write(f'{{"#meta":{{"format":"ITF","source":"bank.qnt"}},"vars":{json.dumps(variables)},"states":[')
        for index, state in enumerate(states(churn)):
            out.write("," * (index > 0) + json.dumps(state, separators=(",", ":")))
        out.write("]}")


def read_all(kstep: Path, trace: Path) -> float:
    """Seconds from start to exit for a command that reads every state."""
    start = time.perf_counter()
    done = subprocess.run([kstep, "steps", trace, "--all", "--count"], capture_output=True, text=True, check=True)
    elapsed = time.perf_counter() - start
    if done.stdout.strip() != str(STATES - 1):
        sys.exit(f"kstep counted {done.stdout.strip()} steps")
    return elapsed


def json_load(trace: Path) -> float:
    """Seconds in `json.load` alone, without the start of Python."""
    return float(subprocess.run([sys.executable, "-c", LOAD, trace], capture_output=True, check=True).stdout)


def explore(kstep: Path, trace: Path) -> tuple[float, float]:
    """Seconds until the explorer's first status line, and its peak MiB once it is at the last step."""
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("HHHH", 40, 120, 0, 0))
    start = time.perf_counter()
    explorer = subprocess.Popen(
        [kstep, trace], stdin=terminal, stdout=terminal, stderr=terminal, env={**os.environ, "TERM": "xterm"},
        start_new_session=True, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
    try:
        wait_for(screen, b"shown", lambda: None)
        first_frame = time.perf_counter() - start
        # A frame redraws only what changed, so the whole number is written only after a jump.
        wait_for(screen, str(STATES - 1).encode(), lambda: os.write(screen, b"gG"))
        status = Path(f"/proc/{explorer.pid}/status").read_text()
        return first_frame, int(status.split("VmHWM:")[1].split()[0]) / 1024
    finally:
        explorer.kill()
        explorer.wait()
        os.close(screen)
        os.close(terminal)


def wait_for(screen: int, text: bytes, when_quiet: Callable[[], object]) -> None:
    written, deadline = b"", time.monotonic() + PATIENCE_SECONDS
    while text not in written:
        if time.monotonic() > deadline:
            sys.exit(f"the explorer did not show {text!r}")
        if select.select([screen], [], [], 0.2)[0]:
            written += os.read(screen, 1 << 16)
        else:
            when_quiet()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", type=Path, default=Path("target/release/kstep"))
    parser.add_argument("--runs", type=int, default=5, help="each figure is the median of this many")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="only write the two files there")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for shape in ("ledger", "churn"):
            trace = (args.write or Path(scratch)) / f"{shape}.itf.json"
            write_trace(trace, churn=shape == "churn")
            if args.write:
                continue
            runs = [(read_all(args.bin, trace), json_load(trace), *explore(args.bin, trace)) for _ in range(args.runs)]
            ours, pythons, first_frame, mib = (statistics.median(column) for column in zip(*runs))
            print(f"{shape}: {trace.stat().st_size / 1e6:.1f} MB, {STATES} states")
            print(f"  first frame  {first_frame * 1000:6.0f} ms")
            print(f"  read it all  {ours * 1000:6.0f} ms, {ours / pythons:.2f} of json.load's {pythons * 1000:.0f} ms")
            print(f"  peak memory  {mib:6.0f} MiB")


if __name__ == "__main__":
    main()
