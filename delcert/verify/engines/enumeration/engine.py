"""From a case to its verdict."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import combinations, product

from delcert.codec.channel import outcomes
from delcert.codec.words import Word
from delcert.verify.budget import Budget
from delcert.verify.engines.enumeration.resources import Resources
from delcert.verify.result import Result
from delcert.verify.target import Case
from delcert.verify.verdict import Verdict
from delcert.verify.witness import Collision

DEFAULTS = Resources()


def estimate_seconds(case: Case, *, count: bool = False, resources: Resources = DEFAULTS) -> float:
    return float(min(case.q**case.n, 2**200)) * 1e-4


def search(case: Case, budget: Budget, *, count: bool = False, resources: Resources = DEFAULTS) -> Result:
    unknown = Result(verdict=Verdict.UNKNOWN, engine="enumerate", notes=("The search did not finish.",))
    if case.q**case.n > 2**22:
        return unknown
    classes: dict[Hashable, list[Word]] = defaultdict(list)
    words = list(product(range(case.q), repeat=case.n))
    if case.target.in_language:
        import numpy as np

        from delcert.codec.lang.compiled import compiled

        hashes, admitted = compiled(case.definition).fingerprints(np.array(words))
        _, inverse, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
        alone = admitted & (sizes[inverse] == 1)
        rest = np.array(words)[admitted & ~alone]
        columns = [
            each.reshape(len(rest), -1).tolist()
            for each in compiled(case.definition).values(rest).values()
            if len(rest)
        ]
        for word, *key in zip(rest.tolist(), *columns, strict=True):
            classes[tuple(map(tuple, key))].append(tuple(word))
        total = int(admitted.sum())
    else:
        for word in filter(case.admits, words):
            if budget.expired:
                return unknown
            classes[case.key(word)].append(word)
        total = sum(map(len, classes.values()))
    if not total:
        return Result(verdict=Verdict.VACUOUS, engine="enumerate", notes=("No word meets the precondition.",))
    shared = [members for members in classes.values() if len(members) > 1]
    pairs, largest, found, size = 0, 1, [], case.target.list_size
    for members in shared:
        lists: dict[Word, list[Word]] = defaultdict(list)
        for word in members:
            if budget.expired:
                return unknown
            for received in set().union(*(outcomes(word, mix, case.q) for mix in case.target.errors.worst_mixes())):
                lists[received].append(word)
        pairs += len({pair for each in lists.values() for pair in combinations(each, 2)})
        largest = max(largest, *map(len, lists.values()))
        found += [(tuple(each[: size + 1]), received) for received, each in lists.items() if len(each) > size]
    counts = {"words": total, "colliding_pairs": pairs, "largest_list": largest, "shared_values": len(shared)}
    if not found:
        return Result(verdict=Verdict.HOLDS, engine="enumerate", counts=counts)
    witness = Collision(case.q, *min(found))
    return Result(
        verdict=Verdict.REFUTED,
        engine="enumerate",
        witness=witness,
        counts=counts if count else None,
        details={"smallest": True},
    )
