"""A plausible fix of the paper's sketch, and one that works. docs/tutorial.md walks through them."""

from delcert import phi, position, sketch, total
from delcert.sketches import nine_sums


@sketch(deletions=2)
def by_position(x, n, q):
    """The paper weighs each symbol by the number of its run. Weigh it by its position instead."""
    return {"a": phi(x), "s1": total(x) % q, "s2": total(x * x) % q, "s3": total(position * x) % (n * q)}


@sketch(deletions=2)
def mended(x, n, q):
    """Widen the moduli, drop the squares, and add the sums over peaks and valleys."""
    sums = nine_sums(x)
    return {
        "a": phi(x),
        "s1": total(x) % (2 * q),
        "s3": total(position * x) % (2 * n * q),
        "heights": [sums["sum3"] % (2 * q), sums["sum4"] % (2 * q)],
        "counts": [sums["sum5"] % 4, sums["sum6"] % 4],
        "places": [sums["sum7"] % n, sums["sum8"] % n, sums["sum9"] % n],
    }
