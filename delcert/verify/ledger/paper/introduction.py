"""Section 1: the main theorem, and the results that it is measured against."""

from delcert.verify.ledger.paper.checks import cited, unchecked

CLAIMS = [
    cited(
        "levenshtein-bounds",
        "The best q-ary two-deletion code has between 2 log n + 2 log q and 4 log n + 2 log q redundant bits, up to "
        "smaller terms.",
    ),
    cited("song-cai", "For a fixed even q > 2, an explicit code has 5 log n + O(log q log log n) redundant bits."),
    cited(
        "zhou",
        "A binary sketch and 3 log n + O_q(log log n) more bits correct two q-ary deletions; 6 log n + O_q(log log n) "
        "bits in all give lists of two.",
    ),
    unchecked(
        "thm-1.1",
        "For every q > 2, an explicit code corrects two deletions with 5 log n + 10 log log n + 3 log q + O(1) "
        "redundant bits, and another gives lists of two with 4 log n + 10 log log n + 2 log q + O(1).",
        "thm-5.4",
    ),
    unchecked("rem-1.2", "That is less redundancy than Song and Cai's code has.", "thm-1.1", "song-cai"),
]
