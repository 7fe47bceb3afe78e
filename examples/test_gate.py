"""Keeping a code right with pytest."""

from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

import delcert

MENDED = f"{Path(__file__).with_name('fixes.py')}:mended"


def test_it_corrects_two_deletions_at_small_sizes():
    delcert.assert_corrects(MENDED, q=[3, 4], n=range(3, 9))


def test_the_pair_that_broke_the_paper_stays_apart():
    delcert.assert_recovers(MENDED, [(2, 0, 2, 1, 1), (2, 1, 1, 0, 2)], received=(2, 1, 1), q=3)


@settings(deadline=None, derandomize=True, max_examples=50)
@given(word=delcert.strategies.words(q=4, n=300), data=st.data())
def test_a_decoder_restores_awkward_words(word, data):
    scheme = delcert.scheme("repaired", n=300, q=4)
    received = data.draw(delcert.strategies.damaged(word, deletions=2))
    assert tuple(scheme.recover(received, scheme.sketch(word))) == word
