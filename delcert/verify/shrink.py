"""Making a witness as small as greedy steps can, at the q and n where it was found."""

from collections.abc import Iterator

from delcert.codec.words import Word
from delcert.verify.budget import Budget
from delcert.verify.confirm import alignment, fault
from delcert.verify.target import Target
from delcert.verify.witness import Collision

SECONDS = 2.0


def _rewritten(witness: Collision, symbols: dict[int, int]) -> Collision:
    def rewrite(word: Word) -> Word:
        return tuple(symbols.get(symbol, symbol) for symbol in word)

    return Collision(witness.q, tuple(sorted(map(rewrite, witness.words))), rewrite(witness.received))


def _zeroed(target: Target, witness: Collision, start: int, stop: int) -> Collision:
    """Set a stretch of the received word to 0, and with it the symbols that each word keeps there."""
    words = []
    for word in witness.words:
        symbols, i, j = list(word), 0, 0
        for move in alignment(word, witness.received, target.errors) or ():
            if move == "keep" and start <= j < stop:
                symbols[i] = 0
            i, j = i + (move != "insert"), j + (move != "delete")
        words.append(tuple(symbols))
    received = tuple(0 if start <= j < stop else symbol for j, symbol in enumerate(witness.received))
    return Collision(witness.q, tuple(sorted(words)), received)


def _simpler(target: Target, witness: Collision) -> Iterator[Collision]:
    used = sorted({symbol for word in (*witness.words, witness.received) for symbol in word})
    yield _rewritten(witness, {symbol: rank for rank, symbol in enumerate(used)})
    yield _rewritten(witness, {symbol: symbol - used[0] for symbol in used})
    length = size = len(witness.received)
    while size:
        for start in range(0, length, size):
            if any(witness.received[start : start + size]):
                yield _zeroed(target, witness, start, start + size)
        size //= 2
    for symbol in used:
        if symbol:
            yield _rewritten(witness, {symbol: symbol - 1})


def shrink(target: Target, witness: Collision) -> Collision:
    """Keep just enough words, then lower symbols while the checker still accepts."""
    best = Collision(witness.q, tuple(sorted(witness.words))[: target.list_size + 1], witness.received)
    budget = Budget().limited(SECONDS)
    improved = True
    while improved:
        improved = False
        for candidate in _simpler(target, best):
            if budget.expired:
                return best
            if sum(map(sum, candidate.words)) < sum(map(sum, best.words)) and fault(target, candidate) is None:
                best, improved = candidate, True
                break
    return best
