"""The definitions, transcribed directly. Imports nothing from delcert, so it can judge it."""

from collections import defaultdict
from itertools import combinations, groupby, product


def word(digits):
    return tuple(map(int, digits))


def phi(x):
    return tuple(int(i == 0 or x[i] >= x[i - 1]) for i in range(len(x)))


def runs(x):
    """The runs of the ascent word, each as (its bit, its symbols)."""
    grouped = groupby(zip(phi(x), x, strict=True), key=lambda pair: pair[0])
    return [(bit, [symbol for _, symbol in run]) for bit, run in grouped]


def ltx(x, q):
    s3 = sum(i * sum(symbols) for i, (_, symbols) in enumerate(runs(x), 1))
    return phi(x), sum(x) % q, sum(v * v for v in x) % q, s3 % (len(x) * q)


def nine_sums(x):
    peaks, valleys = ([symbols[-1] for bit, symbols in runs(x) if bit == wanted] for wanted in (1, 0))
    up = [j for j in range(2, len(peaks) + 1) if peaks[j - 1] > peaks[j - 2]]
    down = [j for j in range(2, len(valleys) + 1) if valleys[j - 1] < valleys[j - 2]]
    moment = sum(i * v for i, v in enumerate(x, 1))
    second = sum(j * (j - 1) // 2 for j in up + down)
    return sum(x), moment, sum(peaks), sum(valleys), len(up), len(down), sum(up), sum(down), second


def repaired(x, q):
    n = len(x)
    moduli = (2 * q - 1, 2 * (q - 1) * (n - 1) + 1, 2 * q - 1, 2 * q - 1, 4, 4, n, n, n)
    return phi(x), *(value % modulus for value, modulus in zip(nine_sums(x), moduli, strict=True))


def is_regular(bits, window):
    text = "".join(map(str, bits))
    return all("00" in text[i : i + window] and "11" in text[i : i + window] for i in range(len(text) - window + 1))


def subsequences(x, t):
    return set(combinations(x, len(x) - t))


def census(key, q, n, reach=lambda x: subsequences(x, 2), admits=lambda x: True):
    """What `--count` reports, by brute force. `reach(x)` is the set of words that x can become."""
    classes, lists = defaultdict(list), defaultdict(list)
    for x in filter(admits, product(range(q), repeat=n)):
        value = key(x, q)
        classes[value].append(x)
        for received in reach(x):
            lists[value, received].append(x)
    return {
        "words": sum(map(len, classes.values())),
        "colliding_pairs": len({pair for words in lists.values() for pair in combinations(words, 2)}),
        "largest_list": max(map(len, lists.values()), default=0),
        "shared_values": sum(len(words) > 1 for words in classes.values()),
    }
