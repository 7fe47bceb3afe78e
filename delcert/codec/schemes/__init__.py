"""Sketches at one length and alphabet, with their decoders."""

from delcert.codec.schemes.base import Base
from delcert.codec.schemes.building import scheme
from delcert.codec.schemes.core import Scheme
from delcert.codec.schemes.layout import SketchCode
from delcert.codec.schemes.regular import RegularEncoder

__all__ = ["Base", "RegularEncoder", "Scheme", "SketchCode", "scheme"]
