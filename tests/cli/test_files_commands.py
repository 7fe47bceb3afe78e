import subprocess
import sys


def test_the_commands_report_and_exit_as_documented(tmp_path):
    def delcert(*arguments):
        done = subprocess.run(
            [sys.executable, "-m", "delcert", *arguments], cwd=tmp_path, capture_output=True, text=True
        )
        assert len(done.stderr.splitlines()) == (done.returncode != 0)
        return done.returncode, done.stdout + done.stderr

    (tmp_path / "zeros").write_bytes(bytes(500))
    status, said = delcert("encode", "zeros", "-o", "strands")
    assert status == 0 and all(figure in said for figure in ("bits per symbol", "GC content", "Longest homopolymer"))

    records = (tmp_path / "strands").read_text().splitlines(True)
    (tmp_path / "reads").write_text("".join(records) + ">junk\nNNNN\n")
    status, said = delcert("decode", "reads", "-o", "out")
    assert status == 0 and f"{len(records) // 2} good, 1 bad" in said

    (tmp_path / "reads").write_text("".join(records[:6] + records[8:]))
    status, said = delcert("decode", "reads", "-o", "out")
    assert records[6] == ">strand_3\n" and status == 1 and "no good read of strand 3 " in said
    assert delcert("decode", "absent", "-o", "out") == (2, "error: absent: No such file or directory\n")
    assert (tmp_path / "out").read_bytes() == bytes(500)
