"""The whole ledger: the paper, then the repair, then the code that ships."""

import contextlib
from importlib import import_module

from delcert.verify.ledger.claim import Claim

CLAIMS: dict[str, Claim] = {}
for _name in ("paper", "repair", "schemes", "code"):
    with contextlib.suppress(ImportError, AttributeError):
        CLAIMS |= {claim.id: claim for claim in import_module(f"delcert.verify.ledger.{_name}").CLAIMS}
