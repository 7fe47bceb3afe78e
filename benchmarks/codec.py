"""The speed of `repaired`, base included, against a plain-Python loop that computes the nine sums once."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from delcert.codec.schemes import scheme

BATCH, ROUNDS = 200, 15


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


def seconds(*works: Callable[[], object]) -> list[float]:
    """The median CPU time of each, warm. They take turns, so that a busy machine slows them alike."""
    times = []
    for _ in range(ROUNDS):
        for work in works:
            work()
            start = time.process_time()
            work()
            times.append(time.process_time() - start)
    return np.median(np.reshape(times, (ROUNDS, -1)), axis=0).tolist()


def words(kind: str, count: int, n: int, q: int) -> tuple[np.ndarray, np.ndarray]:
    """Words and what is left of them. A periodic one loses its two odd symbols, which could go back anywhere."""
    random = np.random.default_rng(0)
    if kind == "random":
        sent = random.integers(0, q, (count, n))
        return sent, np.array([np.delete(word, random.choice(n, 2, replace=False)) for word in sent])
    received = np.tile(np.resize([1, 2], n - 2), (count, 1))
    return np.insert(received, [n // 4 * 2] * 2, [0, 3], axis=1), received


def jobs(kind: str, count: int, n: int, q: int) -> tuple[Callable[[], object], Callable[[], object]]:
    """A call that sketches, and one that recovers."""
    repaired, (sent, received) = scheme("repaired", n=n, q=q), words(kind, count, n, q)
    if count == 1:
        sketch = partial(repaired.sketch, sent[0])
        recover = partial(repaired.recover, received[0], sketch())
    else:
        sketch = partial(repaired.sketch_many, sent)
        recover = partial(repaired.recover_many, received, sketch())
    if not (np.reshape(recover() if count == 1 else recover()[0], sent.shape) == sent).all():
        raise SystemExit(f"wrong answer at n={n}, q={q}")
    return sketch, recover


def show(label: str, sketch: float, recover: float, note: str) -> None:
    print(f"{label:52}{sketch:8.1f}{recover:9.1f}   {note}")


def main() -> None:
    print(f"{'':52}{'sketch':>8}{'recover':>9}   target")
    for label, count, n in (("n=100,000", 1, 100_000), (f"{BATCH} words of n=1000", BATCH, 1000)):
        lists = words("random", count, n, 4)[0].tolist()
        loop, sketch, recover = seconds(lambda each=lists: list(map(nine_sums, each)), *jobs("random", count, n, 4))
        show(f"times as fast as the loop, {label}", loop / sketch, loop / recover, "at least 20 and 5")
        unit = 1e9 / (count * n)
        show("  nanoseconds a symbol", sketch * unit, recover * unit, f"the loop takes {loop * unit:.0f}")
    for kind in ("random", "periodic"):
        for label, larger, smaller, limit in (
            ("n=100,000 over n=10,000", (100_000, 4), (10_000, 4), 15),
            ("n=1,000,000 over n=100,000", (1_000_000, 4), (100_000, 4), 15),
            ("q=65536 over q=4", (100_000, 65536), (100_000, 4), 3),
        ):
            times = seconds(*jobs(kind, 1, *larger), *jobs(kind, 1, *smaller))
            show(f"cost of {label}, {kind}", times[0] / times[2], times[1] / times[3], f"at most {limit}")


if __name__ == "__main__":
    main()
