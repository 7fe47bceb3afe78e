"""Sketches at one length and alphabet, with their decoders."""

from delcert.codec.schemes.base import Base
from delcert.codec.schemes.building import scheme
from delcert.codec.schemes.core import Scheme

__all__ = ["Base", "Scheme", "scheme"]
