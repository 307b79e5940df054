#!/usr/bin/env python3
"""Compare the verdicts of `kstep check --live` with those of Maude's LTL checker, on random programs.

    cargo build --release && benches/live.py --programs 200

Each program is written in THREAD and in the language of benches/check/live.maude. Maude is asked whether fairness
implies progress, under each kind of fairness and each meaning of progress.
"""
import argparse
import itertools
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent
VARIABLES = 2
LOCKS = 2
QUESTIONS = list(itertools.product(["weak", "strong"], ["getsOn", "ends"]))

# The same commands in THREAD and in Maude.
Code = tuple[str, str]


def joined(parts: list[Code]) -> Code:
    return " ".join(part[0] for part in parts), " ".join(part[1] for part in parts)


def command(chance: random.Random, free_locks: list[int]) -> Code:
    variable, value, kind = chance.randrange(VARIABLES), chance.randrange(2), chance.randrange(6)
    if kind < 3 and free_locks:
        lock = chance.choice(free_locks)
        inner = command(chance, [other for other in free_locks if other != lock])
        return joined([(f"acquire {lock};", f"acquire({lock})"), inner, (f"release {lock};", f"release({lock})")])
    if kind == 3:
        return f"while (v{variable} == {value}) {{}}", f"poll({variable}, {value})"
    return f"v{variable} = {value};", f"set({variable}, {value})"


def thread(chance: random.Random) -> Code:
    body = joined([command(chance, list(range(LOCKS))) for _ in range(chance.randint(1, 2))])
    return (f"while (true) {{ {body[0]} }}", f"forever({body[1]})") if chance.randrange(2) else body


def kstep_verdicts(binary: str, threads: list[Code]) -> list[bool]:
    declarations = [f"var v{variable} = 0;" for variable in range(VARIABLES)]
    program = "\n".join(declarations + [f"spawn {{ {code} }}" for code, _ in threads])
    verdicts = []
    for fairness, progress in QUESTIONS:
        flags = ["--fairness", fairness] + ["--must-end"] * (progress == "ends")
        line = [binary, "check", "-", "-d", "thread", "--live", *flags]
        ran = subprocess.run(line, input=program, capture_output=True, text=True)
        if ran.returncode not in (0, 1):
            sys.exit(f"no verdict for\n{program}\n{ran.stdout}{ran.stderr}")
        verdicts.append(ran.returncode == 0)
    return verdicts


def maude_verdicts(threads: list[Code]) -> list[bool]:
    names = range(1, len(threads) + 1)
    pool = " || ".join(f"thread({name}, {code})" for name, (_, code) in zip(names, threads))
    store = " & ".join(f"{variable} is 0" for variable in range(VARIABLES))

    def for_all(formula: str) -> str:
        return " /\\ ".join(f"{formula}({name})" for name in names)

    start = f"state({pool}, {store}, free, 0, false)"
    asked = [f"red modelCheck({start}, ({for_all(fair)}) -> ({for_all(progress)})) == true ." for fair, progress in QUESTIONS]
    with tempfile.NamedTemporaryFile("w", suffix=".maude") as script:
        script.write("\n".join([(HERE / "check/live.maude").read_text(), *asked, "quit ."]))
        script.flush()
        ran = subprocess.run(["maude", "-no-banner", script.name], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    verdicts = [answer == "true" for answer in re.findall(r"^result Bool: (\w+)", ran.stdout, re.MULTILINE)]
    if len(verdicts) != len(QUESTIONS) or ran.stderr:
        sys.exit(f"Maude gave no verdict:\n{ran.stdout}{ran.stderr}")
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", default=str(HERE.parent / "target/release/kstep"))
    parser.add_argument("--programs", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    counts: Counter[tuple[str, str, bool, bool]] = Counter()
    for seed in range(options.seed, options.seed + options.programs):
        chance = random.Random(seed)
        threads = [thread(chance) for _ in range(chance.choice([2, 2, 3]))]
        for question, own, other in zip(QUESTIONS, kstep_verdicts(options.bin, threads), maude_verdicts(threads)):
            counts[(*question, own, other)] += 1
            if own != other:
                print(f"seed {seed}, {question}: kstep says {own} and Maude {other}", file=sys.stderr)
    print("| Fairness | Progress | Both say holds | Both find a counterexample | They differ |\n|---|---|---:|---:|---:|")
    for fairness, progress in QUESTIONS:
        both, neither = counts[fairness, progress, True, True], counts[fairness, progress, False, False]
        print(f"| {fairness} | {progress} | {both} | {neither} | {options.programs - both - neither} |")
    sys.exit(any(own != other for _, _, own, other in counts))


if __name__ == "__main__":
    main()
