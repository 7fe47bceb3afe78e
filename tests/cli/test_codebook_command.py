import csv
import json
from itertools import combinations, product

import pytest

from tests.oracle import subsequences


@pytest.fixture
def delcert(cli):
    def run(*arguments):
        done = cli(*arguments)
        return done.status, " ".join((done.out + done.err).split())

    return run


def test_the_graph_and_the_table_hold_every_pair(delcert, tmp_path):
    words = ["".join(bits) for bits in product("01", repeat=6)]
    edges = [
        (i, j) for (i, x), (j, y) in combinations(enumerate(words, 1), 2) if subsequences(x, 2) & subsequences(y, 2)
    ]
    (tmp_path / "all.csv").write_text("".join(f"=w{i},{word}\n" for i, word in enumerate(words, 1)))
    status, said = delcert("codebook", "all.csv", "--graph", "g", "--pairs", "p.csv", "--json", "r.json")
    assert status == 1 and f"10 of {len(edges):,}; --pairs FILE" in said and "assumed known" in said

    graph = [line for line in (tmp_path / "g").read_text().splitlines() if not line.startswith("c ")]
    assert graph == [f"p edge 64 {len(edges)}", *(f"e {i} {j}" for i, j in edges)]
    table = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert [(int(row["line"]), int(row["other line"])) for row in table] == edges
    assert (table[0]["name"], table[0]["word"]) == ("'=w1", "000000")
    (result,) = json.loads((tmp_path / "r.json").read_text())["results"]
    assert (result["id"], result["counts"]) == ("all", {"words": 64, "colliding_pairs": len(edges)})


def test_sets_replay_and_the_printed_test(delcert, tmp_path):
    (tmp_path / "kits").write_text("[a]\nx:CAGG\ny:CGTC\n[b]\nx:AAAA\ny:CCCC\n[c]\nx:AAAA\ny:AAAA\nz:AAAC\n")
    assert delcert("codebook", "kits", "--edits", "1", "--set", "a", "--set", "b")[0] == 0
    outputs = ["--json", "r.json", "--as-tests", "t.py", "--pairs", "p.csv"]
    assert delcert("codebook", "kits", "--edits", "1", "--embedded", "--expect", "refuted", *outputs)[0] == 0
    rows = list(csv.reader((tmp_path / "p.csv").read_text().splitlines()))[1:]
    assert [(row[0], row[1], row[4]) for row in rows] == [("a", "x", "y"), ("c", "x", "y"), ("c", "x", "z")]
    assert delcert("replay", "r.json")[0] == 0

    printed = {}
    exec((tmp_path / "t.py").read_text(), printed)
    with pytest.raises(AssertionError):
        printed["test_a"]()

    stored = json.loads((tmp_path / "r.json").read_text())
    stored["results"][0]["witness"]["received"] = [3, 3, 3, 3]
    (tmp_path / "r.json").write_text(json.dumps(stored))
    assert delcert("replay", "r.json")[0] == 1


def test_nothing_is_overwritten_or_half_written(delcert, tmp_path):
    text = "[a]\nAAAA\nCCCC\n[b]\nACGT\nACGA\n"
    (tmp_path / "kits").write_text(text)
    status, said = delcert("codebook", "kits", "--graph", "g")
    assert status == 2 and "--set" in said
    assert delcert("codebook", "kits", "--pairs", "kits")[0] == 2
    status, said = delcert("codebook", "kits", "--set", "b", "--graph", "g", "--timeout", "0")
    assert status == 3 and "g was not written" in said
    assert [path.name for path in tmp_path.iterdir()] == ["kits"] and (tmp_path / "kits").read_text() == text
