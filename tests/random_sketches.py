"""Seeded random sketches that use every construct of the language."""

import operator
import random

from delcert.codec.lang.expressions import final, following, pad, position, previous, scan, total, where
from delcert.codec.lang.sketch import sketch

COMPARE = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)


def random_stream(rng, leaves, depth, *, huge=False, pointwise=False):
    def inner():
        return random_stream(rng, leaves, depth - 1, huge=huge, pointwise=pointwise)

    def number():
        return rng.randint(-(2**70), 2**70) if huge and rng.random() < 0.3 else rng.randint(-4, 6)

    def condition():
        return rng.choice(COMPARE)(inner(), rng.choice([inner, number])())

    def scanned():
        inputs = [inner() + 0 * leaves[0], inner()]

        def step(a, b):
            return tuple(
                rng.choice([a, b, 0]) + random_stream(rng, [*inputs, a % 7, b // 2 % 5], 1, pointwise=True)
                for _ in range(2)
            )

        def anchored(a, b):
            first, second = step(a, b)
            return first + 0 * inputs[0], second

        return rng.choice(scan(anchored, (number(), number())))

    if depth <= 0:
        return rng.choice(leaves)
    forms = [
        lambda: rng.choice([operator.add, operator.sub, operator.mul])(inner(), rng.choice([inner, number])()),
        lambda: number() - inner(),
        lambda: rng.choice([operator.floordiv, operator.mod])(inner(), abs(number()) + 1),
        condition,
        lambda: rng.choice([operator.and_, operator.or_])(condition(), ~condition()),
        lambda: where(condition(), inner(), rng.choice([inner, number])()),
    ]
    stateful = [
        lambda: previous(inner() + 0 * leaves[0], number()),
        lambda: following(inner() + 0 * leaves[0], number()),
        scanned,
    ]
    return rng.choice(forms if pointwise else forms + stateful)()


def random_sketch(seed, *, depth=3, huge=False, components=3, **claim):
    def function(x, n, q):
        rng = random.Random(seed)
        parts = {}
        for index in range(components):
            base = x
            for _ in range(rng.choice([0, 0, 1, 2])):
                edge = {rng.choice(["before", "after"]): rng.randint(-1, 2)}
                base = pad(random_stream(rng, [base, position], 1) + base, **edge)
            stream = random_stream(rng, [base, base, position], rng.randint(1, depth), huge=huge) + 0 * base
            modulus = rng.choice([q, n + 1, 2 * n * q, 2**80 + 13 if huge else 97])
            scalar = rng.choice([total(stream), total(stream), final(stream), total(stream) * final(base) - n])
            parts[f"c{index}"] = stream if rng.random() < 0.2 else scalar % modulus
        return parts

    return sketch(**claim)(function)
