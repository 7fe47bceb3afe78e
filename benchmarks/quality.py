"""Does `auto`, given nothing but a sketch, refute every wrong one within a minute and none of the right ones?"""

import sys
import time

import delcert
from benchmarks.suite import DISTANT, RIGHT, WRONG

LIMIT = 60


def main(names=()):
    misses = 0
    for name, each in (WRONG | RIGHT).items():
        if names and name not in names:
            continue
        start = time.perf_counter()
        report = delcert.check(each)
        seconds, last = time.perf_counter() - start, report.results[-1]
        good = report.verdict.passes if name in RIGHT else report.verdict == "refuted" and seconds < LIMIT
        misses += not good
        kind = "right" if name in RIGHT else "distant" if name in DISTANT else "wrong"
        found = f"{last.engine} at q={report.witness.q}, n={report.witness.n}" if report.witness else ""
        print(f"{name:42} {kind:8} {report.verdict:8} {seconds:5.1f} s  {found} {'' if good else 'MISSED'}", flush=True)
    print(f"{len(WRONG)} wrong ({len(DISTANT)} distant) and {len(RIGHT)} right sketches; {misses} missed")
    return misses


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]) > 0)
