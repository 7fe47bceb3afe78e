"""`Code`: its layout and unique decoding by proof, and the program that runs by enumeration and by fuzzing."""

from contextlib import suppress
from itertools import combinations, product
from typing import TYPE_CHECKING, Any

from delcert.codec.channel import Errors
from delcert.codec.exceptions import InputError, Undecodable
from delcert.codec.words import Word
from delcert.verify.confirm import alignment
from delcert.verify.ledger.claim import Claim, Run
from delcert.verify.result import Result, Scope
from delcert.verify.verdict import Verdict
from delcert.verify.witness import Values, Witness

if TYPE_CHECKING:
    from delcert.codec.code import Code

_ERRORS = Errors(deletions=2)
_SEED = 0
_ROWS = 2**15


def _layout(run: Run) -> Result:
    from delcert.proofs.layout import layout_obligations
    from delcert.verify.judge import judge

    return judge(layout_obligations(), run.budget)


def _composition(run: Run) -> Result:
    from delcert.proofs.layout import composition_obligations
    from delcert.verify.judge import judge

    return judge(composition_obligations(), run.budget)


def _fails(code: "Code", message: Word, received: Word) -> bool:
    """Whether the code loses a message that it must restore, or gives an answer that does not explain the word."""

    def explains(candidate: Word) -> bool:
        return alignment(code.encode(candidate).tolist(), received, _ERRORS) is not None

    try:
        answer = tuple(code.decode(received).tolist())
    except (Undecodable, InputError):
        return explains(message)
    return answer != message if explains(message) else not explains(answer)


def _refutes(witness: Witness) -> bool:
    from delcert.codec.code import Code

    match witness:
        case Values({"q": int(q), "message": tuple(message), "received": tuple(received)}):
            with suppress(InputError):  # the claim is not made for this size, or for symbols outside the alphabet
                return _fails(Code(q=q, message_length=len(message)), message, received)
    return False


def _witness(q: int, message: Any, received: Any) -> Values:
    return Values({"q": q, "message": tuple(map(int, message)), "received": tuple(map(int, received))})


def _enumerated(run: Run) -> Result:
    import numpy as np

    from delcert.codec.code import Code

    quick = [(2, 3), (3, 3), (4, 4)]
    standard = [*quick, (2, 11), (3, 6), (5, 4)]
    cases = run.by_effort(quick, standard, [*standard, (2, 12), (2, 14), (3, 9), (4, 7), (5, 6), (7, 5), (16, 3)])
    covered: list[Scope] = []
    decoded = 0
    for q, n in cases:
        code = Code(q=q, message_length=n)
        messages = np.array(list(product(range(q), repeat=n)), np.uint16)
        codewords = code.encode_batch(messages)
        for lost in range(_ERRORS.deletions + 1):
            patterns = np.array(list(combinations(range(code.length), code.length - lost)))
            step = max(1, _ROWS // len(patterns))
            for start in range(0, len(messages), step):
                if run.budget.expired:
                    note = f"Time ran out at q={q}, n={n}."
                    return Result(verdict=Verdict.UNKNOWN, engine="enumerate", covered=tuple(covered), notes=(note,))
                received = codewords[start : start + step, patterns].reshape(-1, code.length - lost)
                sent = messages[start : start + step].repeat(len(patterns), axis=0)
                answers, found = code.decode_batch(received)
                for wrong in np.flatnonzero(~found | (answers != sent).any(axis=1)):
                    witness = _witness(q, sent[wrong], received[wrong])
                    return Result(verdict=Verdict.REFUTED, engine="enumerate", witness=witness)
                decoded += len(received)
        covered.append({"q": q, "n": n})
        run.budget.progress.advance("decoding every damaged codeword", len(covered), len(cases))
    note = f"Decoded {decoded:,} received words: every message under every pattern of 0, 1 or 2 deletions."
    return Result(verdict=Verdict.HOLDS, engine="enumerate", errors=_ERRORS, covered=tuple(covered), notes=(note,))


def _fuzzed(run: Run) -> Result:
    from hypothesis import strategies as st

    from delcert.codec.code import Code
    from delcert.verify.engines.sampling import sample
    from delcert.verify.strategies import damaged, words

    @st.composite
    def examples(draw: st.DrawFn, code: Code) -> tuple[Word, list[Word]]:
        message = draw(words(q=code.q, n=code.message_length))
        codeword = tuple(code.encode(message).tolist())
        # The redundancy is short, so aim at it too: at the marker, and at all of the tail.
        cut = code.message_length - 2
        head, tail = codeword[:cut], codeword[cut:]
        received = [
            draw(damaged(codeword)),
            head + draw(damaged(tail)),
            draw(damaged(head, deletions=1)) + draw(damaged(tail, deletions=1)),
            draw(damaged(codeword, deletions=2, substitutions=1, q=code.q)),
        ]
        return message, received

    quick = [(4, 130)]
    standard = [*quick, (2, 300), (5, 64), (251, 1000)]
    cases = run.by_effort(quick, standard, [*standard, (3, 1000), (4, 10_000), (65536, 200)])
    covered: list[Scope] = []
    total = 0
    for q, n in cases:
        code = Code(q=q, message_length=n)

        def probe(example: tuple[Word, list[Word]], code: Code = code) -> Values | None:
            message, received = example
            return next((_witness(code.q, message, word) for word in received if _fails(code, message, word)), None)

        count, label = run.by_effort(40, 80, 1000), f"fuzzing Code at q={q}, n={n}"
        witness, tried = sample(examples(code), probe, run.budget, seed=_SEED, examples=count, label=label)
        if witness:
            return Result(verdict=Verdict.REFUTED, engine="fuzz", witness=witness, seed=_SEED)
        if run.budget.expired:
            note = f"Time ran out at q={q}, n={n}."
            return Result(verdict=Verdict.UNKNOWN, engine="fuzz", covered=tuple(covered), seed=_SEED, notes=(note,))
        total += tried
        covered.append({"q": q, "n": n})
    note = f"Sampled only: {total:,} messages, each damaged in four ways, one of them with a substitution."
    return Result(verdict=Verdict.TESTED, engine="fuzz", covered=tuple(covered), seed=_SEED, notes=(note,))


CLAIMS = [
    Claim(
        id="code/layout",
        statement="After two deletions, Code's marker shows a whole message, or where to read each part to mend it.",
        expected=Verdict.PROVED,
        check=_layout,
        cost=0.5,
    ),
    Claim(
        id="code",
        statement="No two codewords of Code become one word after at most two deletions, wherever they fall.",
        expected=Verdict.PROVED,
        lemmas=("code/layout", "repaired", "pzd", "tenengolts"),
        check=_composition,
    ),
    Claim(
        id="code/enumerated",
        statement="Code's decoder, as shipped, restores every short message after any 0, 1 or 2 deletions.",
        expected=Verdict.HOLDS,
        check=_enumerated,
        refutes=_refutes,
        cost=5,
    ),
    Claim(
        id="code/fuzzed",
        statement="Code's decoder, as shipped, restores long messages, and every answer explains the received word.",
        expected=Verdict.TESTED,
        check=_fuzzed,
        refutes=_refutes,
        cost=4,
    ),
]
