"""Linear-time decoders of the binary bases.

Pad a word as 0 x 1, and let pair i be its bits i-1 and i, for i = 1..n+1. All but one of the bases' components are
pair sums: a weight for each i, counted where the pair is of a given kind. Putting two bits into different gaps of
the received word changes a pair sum by one amount for the first and one for the second. So a table on the first
component pairs up the insertions, and each further component is tested in O(1) a candidate.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from delcert.codec.schemes.kernels import collect, helper, kernel, unsigned
from delcert.codec.schemes.rows import Found, Indices, Residues, Rows, inserted, sums_before

# Kinds of pair: bit 2 * left + right is set if that pair counts.
_RISE, _FALL, _CHANGE, _ONE = 0b0010, 0b0100, 0b0110, 0b1010


@lru_cache(maxsize=8)
def _pair_sums(n: int, names: frozenset[str]) -> tuple[list[str], Indices, Indices]:
    """The named pair sums in the order of testing, their kinds, and their weights: at most (n + 2)^3 / 3 < 2^59."""
    i = np.arange(n + 2)
    triangle, bit, inner = i * (i - 1) // 2, i <= n, (i >= 2) & (i <= n)

    def from_here_on(terms: Indices) -> Indices:  # a change at i raises every rank from i on
        return np.cumsum(terms[::-1])[::-1]

    known = {
        "g0": (_CHANGE, n + 2 - i),
        "falls1": (_FALL, (i - 1) * inner),
        "f1": (_ONE, i * bit),
        "f2": (_ONE, triangle * bit),
        "g1": (_CHANGE, from_here_on(i)),
        "falls2": (_FALL, triangle * inner),
        "g2": (_CHANGE, from_here_on(i * i)),
        "falls3": (_FALL, triangle * (2 * i - 1) // 3 * inner),
        "rises2": (_RISE, triangle * inner),
        "c": (_CHANGE, np.ones_like(i)),
        "w": (_ONE, 1 * bit),
        "rises0": (_RISE, 1 * inner),
    }
    sums = {name: each for name, each in known.items() if name in names}
    return list(sums), np.array([kind for kind, _ in sums.values()]), np.array([each for _, each in sums.values()])


def decode_by_pair_sums(received: Rows, residues: Residues, *, moduli: Mapping[str, int]) -> Found:
    """Decodes `pzd`, `srb`, `gh` and `gh-list`, which it tells apart by the names of their components."""
    names, kinds, weights = _pair_sums(received.shape[1] + 2, frozenset(moduli))
    column = dict(zip(moduli, residues.T, strict=True))
    halved = np.array([name == "c" for name in names], np.int64)  # c is half the number of changes, which is odd
    targets = np.stack([column[name] for name in names], axis=1).astype(np.int64) << halved | halved
    sum_moduli = np.array([moduli[name] for name in names]) << halved
    records = collect(_search, 5, 2 * len(received) + 16, received, targets, kinds, weights, sum_moduli)
    if "q2" in moduli:
        records = records[_rank_pairs(received, *records.T) % moduli["q2"] == column["q2"][records[:, 0]]]
    owners, p, u, r, v = records.T
    return inserted(received, owners, (p, u), (r, v))


def _rank_pairs(received: Rows, row: Indices, p: Indices, u: Indices, r: Indices, v: Indices) -> Indices:
    """The sum of C(rank, 2) with bit u at place p and v at r: the old ranks, raised in three pieces. Below n^3."""
    y = np.pad(received, ((0, 0), (1, 1)), constant_values=(0, 1))
    ranks = sums_before(y[:, 1:] != y[:, :-1])
    plain, pairs = sums_before(ranks), sums_before(ranks * (ranks - 1) // 2)

    def piece(start: Any, stop: Any, rise: Any) -> Any:
        ranks_there = plain[row, stop] - plain[row, start]
        return pairs[row, stop] - pairs[row, start] + rise * ranks_there + rise * (rise - 1) // 2 * (stop - start)

    first = ranks[row, p] + (u != y[row, p])
    middle = first + (u != y[row, p + 1]) - ranks[row, p + 1]
    second = np.where(r == p + 1, first + (v != u), ranks[row, r - 1] + middle + (v != y[row, r - 1]))
    last = second + (v != y[row, r]) - ranks[row, r]
    old = piece(0, p + 1, 0) + piece(p + 1, r, middle) + piece(r, y.shape[1], last)
    total: Indices = old + first * (first - 1) // 2 + second * (second - 1) // 2
    return total


@helper
def _counts(kind: int, left: int, right: int) -> int:
    return (kind >> (2 * left + right)) & 1


@helper
def _meeting(kind: int, left: int, u: int, v: int, right: int) -> int:
    """How the count of the middle pair changes when u and v share a gap, against each having it alone."""
    return _counts(kind, u, v) - _counts(kind, u, right) - _counts(kind, left, v) + _counts(kind, left, right)


@helper
def _bit(y: NDArray[Any], slot: int) -> int:
    return int(1 - y[slot + 1]) if slot < len(y) - 1 else 1


@helper
def _gains(y: NDArray[Any], kind: int, weights: Indices, modulus: int, first: Indices, second: Indices) -> int:
    """What each slot adds as the first insertion and as the second, to the sum returned: y's, moved two places on.

    Weights rise or fall steadily, so a gain is within 4 times the largest, and the sum is reduced below 2^63.
    """
    m = len(y) - 2
    moved = early = late = 0
    for gap in range(m + 1):
        w1, w2, w3 = weights[gap + 1], weights[gap + 2], weights[gap + 3]
        pair = 2 * y[gap] + y[gap + 1]
        old, before, after = (kind >> pair) & 1, (kind >> (pair ^ 1)) & 1, (kind >> (2 - y[gap + 1])) & 1
        early, late = early - old * w2, late - old * w3
        first[gap], second[gap] = early + before * w1 + after * w2, late + before * w2 + after * w3
        early, late, moved = early + old * w1, late + old * w2, moved + old * w3
        if moved >= 1 << 62:
            moved %= modulus
    ones = _counts(kind, 1, 1)
    first[m + 1], second[m + 1] = early + ones * weights[m + 2], late + ones * weights[m + 3]
    return moved


@helper
def _reduced(value: int, modulus: int) -> int:
    """value % modulus, without dividing when it is near. Unsigned, so that indexing with it needs no test."""
    value += modulus & (value >> 63)
    return unsigned(value if unsigned(value) < unsigned(modulus) else value % modulus)


@helper
def _pair_up(
    y: NDArray[Any], kind: int, weights: Indices, modulus: int, goal: int, first: Indices, second: Indices, pairs: Any
) -> int:
    """The pairs of slots whose gains add up to the goal, and the four at the end."""
    m, count = len(y) - 2, 0
    latest, earlier = np.zeros(modulus, np.uint32), np.zeros(m + 1, np.uint32)  # chains of slot + 1, by first gain
    for slot in range(m + 2):
        wanted = _reduced(goal - second[slot], modulus)
        link = latest[wanted]
        while True:
            if count + 6 > len(pairs):
                raise RuntimeError("too many slots share a residue")
            pairs[unsigned(count), 0], pairs[unsigned(count), 1] = link - 1, slot
            count += link > 0
            link = earlier[link]
            if link == 0:
                break
        if slot < m:
            left, right = y[slot], y[slot + 1]
            meeting = _meeting(kind, left, 1 - right, 1 - right, right) * weights[slot + 2]
            if _reduced(first[slot] + meeting, modulus) == wanted:
                pairs[count, 0], pairs[count, 1] = slot, slot
                count += 1
            residue = _reduced(first[slot], modulus)
            earlier[slot + 1], latest[residue] = latest[residue], slot + 1
    for both in range(4):
        pairs[count + both, 0], pairs[count + both, 1] = m + both // 2, m + both % 2
    return count + 4


@kernel
def _search(received: Rows, targets: Indices, kinds: Indices, weights: Indices, moduli: Indices, out: Indices) -> int:
    """Records (row, place, bit, place, bit).

    Slot g < m puts into gap g the bit that differs from the next one, and slots m and m + 1 append 0 and 1. Each
    supersequence is one pair of slots: in different gaps, one slot twice, or any two at the end.
    """
    m, found = received.shape[1], 0
    y, first, second = np.empty(m + 2, np.int8), np.empty(m + 2, np.int64), np.empty(m + 2, np.int64)
    pairs = np.empty((8 * m + 16, 2), np.int32)
    y[0], y[m + 1] = 0, 1
    for row in range(len(received)):
        for i in range(m):
            y[i + 1] = received[row, i]
        count = 0
        for k in range(len(moduli)):
            if k and count < 2:
                break
            kind, weight, modulus = kinds[k], weights[k], moduli[k]
            goal = (targets[row, k] - _gains(y, kind, weight, modulus, first, second)) % modulus
            if k == 0:
                count = _pair_up(y, kind, weight, modulus, goal, first, second, pairs)
                continue
            kept = 0
            for c in range(count):
                s, t = pairs[c, 0], pairs[c, 1]
                gain, gap = first[unsigned(s)] + second[unsigned(t)], min(s, m)
                if gap == min(t, m):
                    gain += _meeting(kind, y[gap], _bit(y, s), _bit(y, t), y[gap + 1]) * weight[gap + 2]
                if (gain - goal) % modulus == 0:
                    pairs[kept, 0], pairs[kept, 1] = s, t
                    kept += 1
            count = kept
        for c in range(count):
            if found < len(out):
                s, t = pairs[c, 0], pairs[c, 1]
                out[found, 0], out[found, 1], out[found, 2] = row, min(s, m), _bit(y, s)
                out[found, 3], out[found, 4] = min(t, m) + 1, _bit(y, t)
            found += 1
    return found
