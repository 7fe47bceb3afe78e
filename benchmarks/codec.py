"""The speed of `repaired`, base included, against a plain-Python loop that computes the nine sums once."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from delcert.codec.schemes import scheme

BATCH = 200


def nine_sums(word: list[int]) -> tuple[int, ...]:
    """The baseline: one pass, with no call and no allocation inside it."""
    total = moment = peaks = valleys = ups = downs = up_sum = down_sum = pairs = j = last = peak = valley = 0
    rising = True
    for i, symbol in enumerate(word, 1):
        total += symbol
        moment += i * symbol
        if rising:
            if symbol < last:
                rising = False
                j += 1
                peaks += last
                if j > 1 and last > peak:
                    ups, up_sum, pairs = ups + 1, up_sum + j, pairs + j * (j - 1) // 2
                peak = last
        elif symbol >= last:
            rising = True
            valleys += last
            if j > 1 and last < valley:
                downs, down_sum, pairs = downs + 1, down_sum + j, pairs + j * (j - 1) // 2
            valley = last
        last = symbol
    if rising:
        j += 1
        peaks += last
        if j > 1 and last > peak:
            ups, up_sum, pairs = ups + 1, up_sum + j, pairs + j * (j - 1) // 2
    else:
        valleys += last
        if j > 1 and last < valley:
            downs, down_sum, pairs = downs + 1, down_sum + j, pairs + j * (j - 1) // 2
    return total, moment, peaks, valleys, ups, downs, up_sum, down_sum, pairs


def seconds(work: Callable[[], object]) -> float:
    """The least CPU time of several runs, after one to warm up."""
    times = []
    for _ in range(12):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times[1:])


def words(kind: str, count: int, n: int, q: int) -> tuple[np.ndarray, np.ndarray]:
    """Words and what is left of them. A periodic one loses its two odd symbols, which could go back anywhere."""
    random = np.random.default_rng(0)
    if kind == "random":
        sent = random.integers(0, q, (count, n))
        return sent, np.array([np.delete(word, random.choice(n, 2, replace=False)) for word in sent])
    received = np.tile(np.resize([1, 2], n - 2), (count, 1))
    return np.insert(received, [n // 4 * 2] * 2, [0, 3], axis=1), received


def costs(kind: str, count: int, n: int, q: int) -> tuple[float, float]:
    """Seconds to sketch and to recover."""
    repaired, (sent, received) = scheme("repaired", n=n, q=q), words(kind, count, n, q)
    if count == 1:
        sketch = partial(repaired.sketch, sent[0])
        recover = partial(repaired.recover, received[0], sketch())
    else:
        sketch = partial(repaired.sketch_many, sent)
        recover = partial(repaired.recover_many, received, sketch())
    if not (np.reshape(recover() if count == 1 else recover()[0], sent.shape) == sent).all():
        raise SystemExit(f"wrong answer at n={n}, q={q}")
    return seconds(sketch), seconds(recover)


def main() -> None:
    print(f"{'':52}{'sketch':>8}{'recover':>9}   target")
    for label, count, n in (("n=100,000", 1, 100_000), (f"{BATCH} words of n=1000", BATCH, 1000)):
        lists = words("random", count, n, 4)[0].tolist()
        loop = seconds(lambda lists=lists: [nine_sums(word) for word in lists])
        sketch, recover = costs("random", count, n, 4)
        print(
            f"{'times as fast as the loop, ' + label:52}{loop / sketch:8.1f}{loop / recover:9.1f}   at least 20 and 5"
        )
        nanoseconds = [1e9 * each / (count * n) for each in (sketch, recover, loop)]
        print("{:52}{:8.1f}{:9.1f}   the loop takes {:.0f}".format("  nanoseconds a symbol", *nanoseconds))
    for kind in ("random", "periodic"):
        short, middle, long, wide = (
            costs(kind, 1, n, q) for n, q in ((10_000, 4), (100_000, 4), (1_000_000, 4), (100_000, 65536))
        )
        for label, slow, fast, limit in (
            ("n=100,000 over n=10,000", middle, short, 15),
            ("n=1,000,000 over n=100,000", long, middle, 15),
            ("q=65536 over q=4", wide, middle, 3),
        ):
            print(f"{f'cost of {label}, {kind}':52}{slow[0] / fast[0]:8.1f}{slow[1] / fast[1]:9.1f}   at most {limit}")


if __name__ == "__main__":
    main()
