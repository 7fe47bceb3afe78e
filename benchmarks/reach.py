"""How far Z3 and the fuzzer reach within a minute, with the enumerator beside Z3 where both can answer."""

import time
from itertools import count

import delcert
from tests import planted

LIMIT = 60


def timed(sketch, **options):
    start = time.perf_counter()
    report = delcert.check(sketch, **{"engine": "smt", "timeout": LIMIT} | options)
    return report, time.perf_counter() - start


def main():
    refutations = [(f"ltx q={q} n={n}", "ltx", q, n) for n in (20, 1000) for q in (3, 5, 251)] + [
        ("repaired without sum 9, n=9, any q", planted.without_sum_9, None, 9),
        ("repaired with sum 2 mod q, q=5 n=8", planted.sum_2_mod_q, 5, 8),
    ]
    for label, sketch, q, n in refutations:
        report, seconds = timed(sketch, q=q, n=n)
        print(f"smt   {label:40}{report.verdict:9}{seconds:6.1f} s", flush=True)
    for name, q, first in (("repaired", 3, 9), ("pzd", 2, 12)):
        for n in count(first):
            report, seconds = timed(name, q=q, n=n)
            ratio = seconds / timed(name, q=q, n=n, engine="enumerate")[1]
            print(
                f"smt   {f'{name} q={q} n={n}':40}{report.verdict:9}{seconds:6.1f} s  {ratio:,.0f} x enumerate",
                flush=True,
            )
            if not report:
                break
    for label, sketch in (("ltx", "ltx"), ("repaired, sums 7 to 9 mod 16", planted.last_sums_mod_16)):
        runs = [timed(sketch, q=251, n=200, engine="fuzz", seed=seed) for seed in range(10)]
        refuted, slowest = sum(report.verdict == "refuted" for report, _ in runs), max(seconds for _, seconds in runs)
        print(f"fuzz  {label:40}refuted on {refuted} of 10 seeds at q=251 n=200, the slowest in {slowest:.1f} s")


if __name__ == "__main__":
    main()
