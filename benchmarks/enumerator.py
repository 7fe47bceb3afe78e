"""The whole-process time of `delcert check --count`, against the C++ loop in collisions.cpp.

With --large, also `repaired` at q=3, n=19, which the baseline cannot hold in memory.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CASES = (("paper", "ltx", 3, 15), ("paper", "ltx", 4, 12), ("repaired", "repaired", 3, 16))
REPEATS = 2
NEW_SKETCH = """
from delcert import position, sketch, total

@sketch
def new(x, n, q):
    return total(x) % q, total(position * x) % (n * q), total(position * position * x) % (n * n * q)
"""


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    output: str


def run(*command: object) -> Run:
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):  # 1 is `refuted`
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return Run(time.perf_counter() - start, usage.ru_maxrss / 1024 ** (2 if sys.platform == "darwin" else 1), output)


def check(target: str, q: int, n: int, *options: object, repeats: int = REPEATS) -> tuple[Run, dict[str, int]]:
    """The fastest of some runs, and its counts."""
    command = (Path(sys.executable).with_name("delcert"), "check", target, "--q", q, "--n", n, "--count", *options)
    best = min(run(*command, "--json", "-") for _ in range(repeats))
    return best, json.loads(best.output)["results"][0]["counts"]


def compare(baseline: Path) -> None:
    print(f"{'case':22}{'C++':>8}{'2 jobs':>10}{'ratio':>8}{'1 job':>10}{'ratio':>8}   (targets: 4 and 2)")
    for name, target, q, n in CASES:
        theirs = min(run(baseline, name, q, n) for _ in range(REPEATS))
        fields = theirs.output.split()
        expected = dict(zip(fields[::2], map(int, fields[1::2]), strict=True))
        line = f"{f'{target} q={q} n={n}':22}{theirs.seconds:6.2f} s"
        for jobs in (2, 1):
            ours, counts = check(target, q, n, "--jobs", jobs)
            if counts != expected:
                raise SystemExit(f"the counts differ on {target} q={q} n={n}: {counts} against {expected}")
            line += f"{ours.seconds:8.2f} s{theirs.seconds / ours.seconds:8.1f}"
        print(line)


def main(*, large: bool = False) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        baseline, new = Path(scratch, "collisions"), Path(scratch, "new.py")
        if compiler := shutil.which("g++") or shutil.which("clang++"):
            source = Path(__file__).with_name("collisions.cpp")
            subprocess.run([compiler, "-O3", "-march=native", "-std=c++17", source, "-o", baseline], check=True)
            compare(baseline)
        else:
            print("There is no C++ compiler here, so the comparison is skipped.")
        new.write_text(NEW_SKETCH)
        first, _ = check(f"{new}:new", 3, 11, repeats=1)
        print(f"A new sketch's first check, q=3 n=11: {first.seconds:.2f} s (target: 3)")
    if large:
        ours, counts = check("repaired", 3, 19, repeats=1)
        print(f"repaired q=3 n=19: {ours.seconds:.0f} s, {ours.mebibytes:.0f} MiB (targets: 600 and 2048), {counts}")


if __name__ == "__main__":
    main(large="--large" in sys.argv[1:])
