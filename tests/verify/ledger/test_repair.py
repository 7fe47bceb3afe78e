from dataclasses import replace

from delcert.codec.lang.mutation import Mutation
from delcert.codec.sketches import repaired
from delcert.verify.confirm import fault
from delcert.verify.ledger.claim import Run
from delcert.verify.ledger.repair import CLAIMS
from delcert.verify.loading import resolve
from delcert.verify.witness import Collision

CHECKS = {claim.id: claim.check for claim in CLAIMS}


def test_every_claim_is_proved():
    assert {name: check(Run()).verdict for name, check in CHECKS.items()} == dict.fromkeys(CHECKS, "proved")


def test_the_redundancy_is_read_from_the_shipped_moduli(monkeypatch):
    shipped = repaired.reduced_sums
    monkeypatch.setattr(repaired, "reduced_sums", lambda x, n, q, span: shipped(x, n, q, n))
    result = CHECKS["repaired-regular/redundancy"](Run())
    assert result.verdict == "unknown"
    assert "8 log n" in result.notes[0]


def test_sum_9_is_needed():
    pair = Collision(14, ((6, 1, 13, 1, 2, 1, 1, 0, 4), (13, 1, 2, 1, 3, 1, 4, 0, 4)), (13, 1, 2, 1, 1, 0, 4))
    assert fault(replace(resolve("repaired"), mutation=Mutation("drop", "sum9")), pair) is None
    assert fault(resolve("repaired"), pair) == "the words' sketches differ"
