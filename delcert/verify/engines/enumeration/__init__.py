"""The enumerate engine: every word of one alphabet and length."""

from delcert.verify.engines.enumeration.engine import estimate_seconds, search
from delcert.verify.engines.enumeration.resources import Resources

__all__ = ["Resources", "estimate_seconds", "search"]
