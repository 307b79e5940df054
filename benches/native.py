#!/usr/bin/env python3
"""Time `kstep run` beside K's LLVM backend if `kompile` is on the PATH, and beside Maude otherwise.

    cargo build --release && benches/native.py [--kevm CHECKOUT --plugin CHECKOUT]

K's time is that of its compiled interpreter alone, on a state that is parsed already. kstep's and Maude's are those of
whole processes. The two take turns, and both must print the known answer.
"""

import argparse
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from speed import HERE, SUM, TOTAL, Command, in_turns, once

SPOKES = 120
WORD = "100429634250565057580000682756150859411307086047969585036804510981018079470889"


@dataclass
class Work:
    name: str
    definition: Path
    program: str
    answer: str
    maude: str


def wheel() -> tuple[str, str]:
    """A function with an equation for each of many constants, in K and in Maude."""
    names = [f"spoke{number}" for number in range(SPOKES)]
    turns = [(name, names[(41 * number + 7) % SPOKES]) for number, name in enumerate(names)]
    constants = " | ".join(f'"{name}"' for name in names)
    k = f'module WHEEL syntax Spoke ::= {constants} | "first" [macro] | turn(Spoke) [function] rule first => spoke0\n'
    k += "".join(f"rule turn({old}) => {new}\n" for old, new in turns) + "endmodule\n"
    maude = f"fmod WHEEL is protecting NAT . sort Spoke . ops {' '.join(names)} : -> Spoke . op turn : Spoke -> Spoke .\n"
    return k, maude + "".join(f"eq turn({old}) = {new} .\n" for old, new in turns) + "endfm\n"


def works(folder: Path) -> list[Work]:
    k_wheel, maude_wheel = wheel()
    (folder / "wheel.k").write_text(k_wheel)
    calls = Path(shutil.copy(HERE / "native/calls.k", folder))
    equations = maude_wheel + (HERE / "native/calls.maude").read_text()
    by_calls = [("peano", 30, "832040"), ("isort", 5000, "962171"), ("words", 10**6, WORD), ("table", 2 * 10**7, "spoke0")]
    counters = (HERE / "native/counters.maude").read_text() + "red maps(1000, 1500000) ."
    return [
        *(Work(f"{name} {size}", calls, f"{name} {size}", answer, f"{equations}red {name}({size}) .") for name, size, answer in by_calls),
        Work("sum.imp", HERE.parent / "languages/imp/imp.k", SUM.read_text(), TOTAL, (HERE / "speed/imp.maude").read_text()),
        Work("maps", HERE / "native/counters.k", "maps 1000 1500000", "2000500", counters),
    ]


def compiled_by_k(work: Work, program: Path, folder: Path, seconds: dict[Path, float]) -> Command:
    """The command for K's interpreter. Notes how long each definition takes to kompile."""
    kompiled, state = folder / f"{work.definition.stem}-kompiled", folder / "state.kore"
    if work.definition not in seconds:
        seconds[work.definition] = once(["kompile", "-O3", "-w", "none", work.definition, "-o", kompiled]).seconds
    state.write_text(once(["krun", "-d", kompiled, program, "--depth", "0", "-o", "kore"]).output)
    return [kompiled / "interpreter", state, "-1", "/dev/stdout"]


def beside_peer(kstep: Path, folder: Path, runs: int) -> None:
    has_k, kompile_seconds, program = shutil.which("kompile") is not None, dict[Path, float](), folder / "program"
    print(f"| Work | {'K' if has_k else 'Maude'}, s | kstep, s | kstep's share |\n|---|---:|---:|---:|")
    for work in works(folder):
        program.write_text(work.program)
        (folder / "work.maude").write_text(work.maude + "\nquit .\n")
        peer = compiled_by_k(work, program, folder, kompile_seconds) if has_k else ["maude", "-no-banner", folder / "work.maude"]
        other, own = in_turns([peer, [kstep, "run", program, "-d", work.definition]], runs)
        if work.answer not in own.output or work.answer not in other.output.replace("\n", "").replace(" ", ""):
            raise SystemExit(f"{work.name} should give {work.answer}:\n{other.output}{own.output}")
        print(f"| `{work.name}` | {other.seconds:.3f} | {own.seconds:.3f} | {own.seconds / other.seconds:.2f} |", flush=True)
    if has_k:
        imp, small = HERE.parent / "languages/imp/imp.k", HERE.parent / "languages/imp/examples/sum.imp"
        krun, own = in_turns([["krun", "-d", folder / "imp-kompiled", small], [kstep, "run", small, "-d", imp]], runs)
        print(f"\nIMP from source to result: kompile {kompile_seconds[imp]:.0f} s, krun {krun.seconds:.1f} s; kstep {own.seconds:.3f} s")


def on_kevm(kstep: Path, checkout: Path, plugin: Path, folder: Path, runs: int) -> None:
    """KEVM's own summing loop, counting to 20,000."""
    text = (checkout / "tests/interactive/sumTo10.evm").read_text()
    text = text.replace("PUSH(32, 10)", "PUSH(32, 20000)").replace(": 100000\n", ": 100000000\n").replace("0x37", "0x0bebe910")
    (folder / "sum.evm").write_text(text)
    command: Command = [
        *(kstep, "run", folder / "sum.evm", "-o", "none", "-I", plugin, "--md-selector", "k & ! symbolic"),
        *("-d", checkout / "kevm-pyk/src/kevm_pyk/kproj/evm-semantics/driver.md"),
        *("--main-module", "ETHEREUM-SIMULATION", "--syntax-module", "ETHEREUM-SIMULATION"),
        *("-cSCHEDULE=CANCUN", "-cMODE=NORMAL", "-cCHAINID=1", "-cUSEGAS=true"),
    ]
    # A run that is cut short ends with KEVM's code for failure.
    whole, load = in_turns([command, ["sh", "-c", '"$@" --depth 0; true', "sh", *command]], runs)
    print(f"\nKEVM: {whole.seconds:.2f} s, of which loading takes {load.seconds:.2f} s; {whole.mebibytes:.0f} MiB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--bin", type=Path, default=HERE.parent / "target/release/kstep")
    parser.add_argument("--runs", type=int, default=7, help="each time is the median of this many")
    parser.add_argument("--kevm", type=Path, help="a checkout of runtimeverification/evm-semantics")
    parser.add_argument("--plugin", type=Path, help="one of runtimeverification/blockchain-k-plugin")
    options = parser.parse_args()
    if bool(options.kevm) != bool(options.plugin):
        parser.error("--kevm and --plugin go together")
    with tempfile.TemporaryDirectory() as scratch:
        beside_peer(options.bin, Path(scratch), options.runs)
        if options.kevm:
            on_kevm(options.bin, options.kevm, options.plugin, Path(scratch), options.runs)


if __name__ == "__main__":
    main()
