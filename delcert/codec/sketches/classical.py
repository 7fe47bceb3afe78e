"""The classical codes, as references."""

from delcert.codec.lang.expressions import Expr, position, total
from delcert.codec.lang.library import helberg_weights, phi
from delcert.codec.lang.sketch import Components, sketch


@sketch(deletions=1, q=2)
def vt(x: Expr, n: int, q: int) -> Components:
    """After Varshamov and Tenengolts."""
    return {"moment": total(position * x) % (n + 1)}


@sketch(deletions=1)
def tenengolts(x: Expr, n: int, q: int) -> Components:
    """After Tenengolts: VT on the ascent word without its first bit, and the sum of the symbols."""
    return {"moment": total((position - 1) * phi(x)) % n, "sum": total(x) % q}


@sketch(deletions=2)
def helberg(x: Expr, n: int, q: int) -> Components:
    """After Helberg and Ferreira (q = 2), and Le and Nguyen. Its size is linear in n."""
    older, modulus = 0, 0
    for _ in range(n + 1):
        older, modulus = modulus, 1 + (q - 1) * (modulus + older)
    return {"sum": total(helberg_weights(q)[1] * x) % modulus}
