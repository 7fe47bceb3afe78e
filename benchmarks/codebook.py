"""The whole `delcert codebook` process against a Python deletion-ball dictionary and rapidfuzz on all pairs."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import combinations
from pathlib import Path

import numpy as np
from rapidfuzz.distance import LCSseq
from rapidfuzz.process import cdist


def uniform_words(count: int, n: int) -> list[str]:
    letters = np.random.default_rng(0).choice(list("ACGT"), (count, n))
    return list(dict.fromkeys(map("".join, letters.tolist())))


def by_dictionary(words: list[str]) -> int:
    """Most subsequences have one owner, so only the others get a list."""
    first: dict[str, int] = {}
    later = defaultdict(list)
    for i, word in enumerate(words):
        once = {word[:k] + word[k + 1 :] for k in range(len(word))}
        for received in {each[:k] + each[k + 1 :] for each in once for k in range(len(each))}:
            if first.setdefault(received, i) != i:
                later[received].append(i)
    return len({pair for received, owners in later.items() for pair in combinations([first[received], *owners], 2)})


def by_rapidfuzz(words: list[str]) -> int:
    """The upper triangle only, on every core."""
    count = 0
    for start in range(0, len(words), 1024):
        rows = words[start : start + 1024]
        near = cdist(rows, words[start:], scorer=LCSseq.distance, score_cutoff=2, dtype=np.uint8, workers=-1) <= 2
        count += np.count_nonzero(near[:, len(rows) :]) + np.count_nonzero(np.triu(near[:, : len(rows)], 1))
    return int(count)


def by_delcert(words: list[str]) -> tuple[int, float, float]:
    """The pairs, the seconds and the peak MiB."""
    with tempfile.TemporaryDirectory() as folder:
        path, report = Path(folder, "words.txt"), Path(folder, "report.json")
        path.write_text("\n".join(words))
        command = [sys.executable, "-m", "delcert", "codebook", path, "--deletions", "2", "--json", report]
        start = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            usage = os.wait4(process.pid, 0)[2]
        seconds = time.perf_counter() - start
        (result,) = json.loads(report.read_text())["results"]
    if len(set(result["details"]["deletions_corrected"].values())) != 1:
        raise SystemExit("the most deletions corrected was left open")
    return (
        result["counts"]["colliding_pairs"],
        seconds,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )


def main(count: int = 100_000) -> None:
    words = uniform_words(count, 20)
    # These come first, as a child's peak memory starts from its parent's.
    pairs, seconds, memory = by_delcert(words)
    long_seconds = by_delcert(uniform_words(300, 1000))[1]
    print(f"{len(words):,} words of length 20 at two deletions: {pairs:,} pairs")
    print(f"  {'delcert codebook':28}{seconds:7.2f} s   {memory:,.0f} MiB (target: at most 2,048)")
    for name, baseline in (("rapidfuzz on all pairs", by_rapidfuzz), ("deletion-ball dictionary", by_dictionary)):
        start = time.perf_counter()
        if (found := baseline(words)) != pairs:
            raise SystemExit(f"{name} counts {found:,} pairs")
        taken = time.perf_counter() - start
        print(f"  {name:28}{taken:7.2f} s   {taken / seconds:.1f} times as long (target: at least 5)")
    print(f"300 words of length 1000, with the most deletions corrected: {long_seconds:.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=100_000, help="how many words of length 20")
    main(parser.parse_args().words)
