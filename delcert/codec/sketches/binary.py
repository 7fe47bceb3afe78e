"""Binary two-deletion sketches, which the q-ary ones use as bases."""

from delcert.codec.lang.expressions import Expr, final, pad, position, previous, total
from delcert.codec.lang.library import running_sum
from delcert.codec.lang.sketch import Components, sketch


def ranks(x: Expr) -> Expr:
    """For i = 1..n+1, how often 0 x 1 has changed value up to position i."""
    closed = pad(x, after=1)
    return running_sum(closed != previous(closed))


@sketch(deletions=2, q=2)
def ideal(x: Expr, n: int, q: int) -> Components:
    """The whole word. Two words that agree here agree under every base."""
    return {"a": x}


@sketch(deletions=2, q=2)
def pzd(x: Expr, n: int, q: int) -> Components:
    """After Pi and Zhang, with moduli cut down for deletions alone: the run count and three moments of the ranks."""
    r = ranks(x)
    return {
        "c": final(r) // 2 % 3,
        "g0": total(r) % (4 * n),
        "g1": total(position * r) % (n * n // 2 + 1),
        "g2": total(position * position * r) % (n * n * n // 8 + 1),
    }
