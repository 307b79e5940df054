#!/usr/bin/env python3
"""Times the explorer from outside, through a pseudo-terminal.

    benches/explorer.py KSTEP TRACE [--rule GLOB]... [--thread NAME]... [--size 200x50]

A key's "frame" time runs from writing it to the last byte of the first frame whose status line gives
the new step and count. "Filled" runs to the last frame, which adds the other rows' notes.
"""

import argparse
import fcntl
import os
import pty
import random
import re
import select
import struct
import termios
import time
from dataclasses import dataclass
from pathlib import Path

# A frame ends by hiding the cursor, or by placing it in a prompt.
FRAME_END = re.compile(rb"\x1b\[\?25l|\x1b\[\?25h\x1b\[\d+;\d+H")
TOKEN = re.compile(r"\x1b\[([0-9;?]*)([A-Za-z])|([^\x1b]+)")
STATUS = re.compile(r"step (\d+)/(\d+) +(\d+) shown")
# The rows' notes come in a later frame; a screen this long unchanged is taken to be complete.
QUIET_SECONDS = 0.06


@dataclass
class Timing:
    first_frame: float
    last_frame: float


class Explorer:
    def __init__(self, command: list[str], columns: int, lines: int) -> None:
        self.lines = lines
        self.status_line = [" "] * columns
        self.row = self.column = 0
        size = struct.pack("HHHH", lines, columns, 0, 0)
        start = time.perf_counter()
        self.pid, self.terminal = pty.fork()
        if self.pid == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, size)
            os.execvpe(command[0], command, os.environ | {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8"})
        self.opening = self.answer(start)
        while "live" in "".join(self.status_line):
            self.answer(time.perf_counter())

    def read(self, seconds: float) -> bytes:
        return os.read(self.terminal, 1 << 16) if select.select([self.terminal], [], [], seconds)[0] else b""

    def answer(self, start: float) -> Timing:
        """Reads until the screen is still. The answer is the first frame with the status that then stands."""
        data, arrivals = b"", []
        while more := self.read(QUIET_SECONDS if FRAME_END.search(data) else 30):
            data += more
            arrivals.append((len(data), time.perf_counter() - start))
        frames, drawn = [], 0
        for end in FRAME_END.finditer(data):
            self.draw(data[drawn : end.end()])
            drawn = end.end()
            frames.append((self.status(), next(seconds for size, seconds in arrivals if size >= drawn)))
        if not frames:
            raise SystemExit("the explorer does not answer")
        return Timing(next(seconds for status, seconds in frames if status == self.status()), frames[-1][1])

    def draw(self, data: bytes) -> None:
        for parameters, command, text in TOKEN.findall(data.decode(errors="replace")):
            if command == "H":
                self.row, self.column = (int(number) - 1 for number in parameters.split(";"))
            elif text and self.row == self.lines - 1:
                self.status_line[self.column : self.column + len(text)] = text
                self.column += len(text)

    def status(self) -> tuple[int, int, int]:
        """The current step, the last one, and how many are shown."""
        found = STATUS.search("".join(self.status_line))
        if not found:
            raise SystemExit("there is no status line")
        return int(found[1]), int(found[2]), int(found[3])

    def press(self, keys: str) -> Timing:
        """Times the last of `keys`."""
        if len(keys) > 1:
            os.write(self.terminal, keys[:-1].encode())
            self.answer(time.perf_counter())
        start = time.perf_counter()
        os.write(self.terminal, keys[-1].encode())
        return self.answer(start)

    def jump(self, step: int) -> Timing:
        timing = self.press(f":{step}\r")
        if self.status()[0] != step:
            raise SystemExit(f"asked for step {step}, and got {self.status()[0]}")
        return timing

    def wakeups(self) -> int:
        statuses = (task.read_text() for task in Path(f"/proc/{self.pid}/task").glob("*/status"))
        return sum(int(count) for status in statuses for count in re.findall(r"ctxt_switches:\s+(\d+)", status))

    def close(self) -> None:
        os.write(self.terminal, b"\x03")
        os.waitpid(self.pid, 0)


def report(name: str, timings: list[Timing]) -> None:
    def percentile(times: list[float], share: float) -> float:
        return 1000 * sorted(times)[min(len(times) - 1, int(share * len(times)))]

    first, last = [timing.first_frame for timing in timings], [timing.last_frame for timing in timings]
    figures = [percentile(first, 0.5), percentile(first, 0.99), percentile(last, 0.5), percentile(last, 0.99)]
    print(f"{name:<24}{len(timings):>6}" + "".join(f"{figure:>12.1f}" for figure in figures))


def measure(kstep: str, trace: str, filters: list[str], size: tuple[int, int], samples: int) -> None:
    chance = random.Random(1)
    explorer = Explorer([kstep, "view", trace], *size)
    _, steps, _ = explorer.status()
    print(f"{trace}: {steps} steps at {size[0]}x{size[1]}, times in ms")
    print(f"{'':<24}{'count':>6}{'frame p50':>12}{'frame p99':>12}{'filled p50':>12}{'filled p99':>12}")
    report("open", [explorer.opening])
    explorer.jump(steps // 2)
    report("j k ] [ } { ^d ^u", [explorer.press(chance.choice("jk][}{\x04\x15")) for _ in range(samples)])
    report("jump to any step", [explorer.jump(chance.randrange(steps + 1)) for _ in range(samples)])

    changes = []
    for keys in filters:
        for _ in range(max(1, samples // 20)):
            explorer.jump(chance.randrange(steps + 1))
            changes += [explorer.press(keys), explorer.press("\x7f")]
    report("change a filter", changes)

    while explorer.read(1):
        pass
    before = explorer.wakeups()
    written = len(explorer.read(3))
    print(f"idle for 3 s: {explorer.wakeups() - before} wake-ups, {written} bytes written")
    explorer.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kstep")
    parser.add_argument("trace")
    parser.add_argument("--rule", action="append", default=[], help="a rule filter to time [default: *]")
    parser.add_argument("--thread", action="append", default=[], help="a thread filter to time")
    parser.add_argument("--size", default="200x50")
    parser.add_argument("--samples", type=int, default=200)
    options = parser.parse_args()
    filters = [f"r{rule}\r" for rule in options.rule or ["*"]] + [f"t{thread}\r" for thread in options.thread]
    columns, lines = map(int, options.size.split("x"))
    measure(options.kstep, options.trace, filters, (columns, lines), options.samples)


if __name__ == "__main__":
    main()
