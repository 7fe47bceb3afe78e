"""Sketches with planted bugs. The command-line tests load them from this file too."""

from delcert import position, sketch, total
from delcert.sketches import nine_sums, repaired


@sketch(deletions=2)
def without_sum_9(x, n, q):
    return {name: part for name, part in repaired(x).items() if name != "sum9"}


@sketch(deletions=2)
def sum_2_mod_q(x, n, q):
    return repaired(x) | {"sum2": nine_sums(x)["sum2"] % q}


@sketch(deletions=2)
def last_sums_mod_16(x, n, q):
    return repaired(x) | {name: nine_sums(x)[name] % 16 for name in ("sum7", "sum8", "sum9")}


@sketch(deletions=1, q=2)
def vt_mod(x, n, q, *, m=1000):
    return {"moment": total(position * x) % m}


@sketch(deletions=1, q=2, precondition=lambda x, n, q: total(x) > n)
def on_no_word(x, n, q):
    return {"weight": total(x) % 2}
