"""Check deletion-correcting codes, and use one that is proved.

The names in `__all__` are the public API. Those that need NumPy, Z3 or Hypothesis load on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from delcert.codec.exceptions import Ambiguous, DelcertError, InputError, SketchError, Undecodable
from delcert.codec.lang.expressions import final, following, pad, position, previous, scan, total, where
from delcert.codec.lang.library import helberg_weights, last_where, phi, regular, run_index, running_sum
from delcert.codec.lang.sketch import sketch
from delcert.verify.report import Report
from delcert.verify.result import Result
from delcert.verify.verdict import Verdict

if TYPE_CHECKING:
    from delcert import sketches, strategies
    from delcert.api import assert_corrects, assert_recovers, audit, check
    from delcert.codec.code import Code
    from delcert.codec.schemes import Base, SketchCode, scheme
    from delcert.verify.codebook import check_codebook

__all__ = [
    "Ambiguous",
    "Base",
    "Code",
    "DelcertError",
    "InputError",
    "Report",
    "Result",
    "SketchCode",
    "SketchError",
    "Undecodable",
    "Verdict",
    "assert_corrects",
    "assert_recovers",
    "audit",
    "check",
    "check_codebook",
    "final",
    "following",
    "helberg_weights",
    "last_where",
    "pad",
    "phi",
    "position",
    "previous",
    "regular",
    "run_index",
    "running_sum",
    "scan",
    "scheme",
    "sketch",
    "sketches",
    "strategies",
    "total",
    "where",
]

_LAZY = {"check_codebook": "verify.codebook", "Code": "codec.code"} | dict.fromkeys(
    ["scheme", "Base", "SketchCode"], "codec.schemes"
)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'delcert' has no attribute {name!r}")
    if name in ("sketches", "strategies"):
        return import_module(f"delcert.{name}")
    return getattr(import_module(f"delcert.{_LAZY.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
