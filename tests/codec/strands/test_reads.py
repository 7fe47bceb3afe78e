import gzip
import io
import tracemalloc

import pytest

from delcert.codec.exceptions import InputError
from delcert.codec.strands.reads import MAX_CHARACTERS, Reads

FASTA = ">one\nACGT\nAC\n>two\nGGTT\n"


def reads(data):
    return [read.replace("\n", "") for read in Reads(io.BufferedReader(io.BytesIO(data)))]


@pytest.mark.parametrize(
    "text",
    [
        FASTA,
        FASTA.replace("\n", "\r\n"),
        FASTA.replace("\n", "\r"),
        FASTA.replace("\n", " \t\n\n"),
        "; a comment\n" + FASTA.strip(),
        ">empty\n" + FASTA.replace(">two", "\ufeff>two") + "\x1a",
        "ACGTAC\n\n# a comment\nGGTT",
        "@one\nACGTAC\n+\n@IIIII\n@two\nGGTT\n+two\n>III\n",
        "@one\nACG\nTAC\n+\n+II\n@II\n@two\nGGTT\n+\n#;II\n",
        "@short quality\nACGTAC\n+\nII\n@long quality\nGGTT\n+\nIIIIIIII\n",
        "@empty\n\n+\n\n@quality like bases\nACGTAC\n+\nACGTAC\n>two\nGGTT\n",
    ],
)
def test_every_format_gives_the_same_reads(text):
    assert reads(text.encode()) == ["ACGTAC", "GGTT"]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_every_encoding_gives_the_same_reads(encoding, mark):
    data = (mark + FASTA).encode(encoding)
    members = gzip.compress(data[:11]) + gzip.compress(data[11:])
    assert reads(data) == reads(members) == reads(gzip.compress(members)) == ["ACGTAC", "GGTT"]


@pytest.mark.parametrize(
    ("spoil", "damage"),
    [(lambda data: data[:-30], "cut short"), (lambda data: data[:-8] + bytes(8), "damaged")],
)
def test_damaged_gzip_gives_the_reads_before_the_damage(spoil, damage):
    lines = [str(k**3) for k in range(5000)]
    source = Reads(io.BufferedReader(io.BytesIO(spoil(gzip.compress("\n".join(lines).encode())))))
    assert list(source)[:4900] == lines[:4900]
    assert damage in source.damage


def test_other_archives_are_named():
    with pytest.raises(InputError, match="zip format"):
        reads(b"PK\3\4" + bytes(30))


@pytest.mark.parametrize("unit", [b"A" * 100, b"A" * 99 + b"\n"], ids=["line", "record"])
def test_a_huge_line_or_record_is_never_held(unit):
    stream = io.BufferedReader(io.BytesIO(b">huge\n" + unit * (MAX_CHARACTERS // 8) + b"\n" + FASTA.encode()))
    tracemalloc.start()
    lengths = [len(read) for read in Reads(stream)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lengths[-2:] == [7, 4]
    assert peak < 6 * MAX_CHARACTERS
