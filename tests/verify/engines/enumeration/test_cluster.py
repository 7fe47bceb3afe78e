"""A real Dask cluster on loopback. The workers are processes of their own, without the user's files."""

import socket
import subprocess
import sys

import pytest

from delcert.codec.exceptions import InputError, SketchError
from delcert.verify.budget import Budget
from delcert.verify.engines.enumeration import Resources, pace, search
from delcert.verify.loading import resolve
from delcert.verify.verdict import Verdict

distributed = pytest.importorskip("distributed")
from delcert.verify.engines.enumeration import cluster  # noqa: E402

USER_FILE = """
from delcert import position, sketch, total
from neighbour_of_mine import weigh

@sketch
def traced(x, n, q):
    return total(position * x) % (2 * n), total(x) % q

def plain(word, q):
    return str(sum(word)), weigh(word)

def starts_low(word, q):
    return word[0] < 2

def fragile(word, q):
    return 1 // (word != (2, 1, 0, 1, 2, 0, 1, 1))
"""


def scheduler():
    options = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(n_workers=0, host="127.0.0.1", scheduler_kwargs=options)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """The scheduler's address and the workers' processes."""
    with scheduler() as local, distributed.Client(local, set_as_default=False) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--host", "127.0.0.1"]
        command += ["--no-nanny", "--nthreads", "1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        home = tmp_path_factory.mktemp("workers")
        workers = [subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    home = tmp_path_factory.mktemp("user")
    (home / "neighbour_of_mine.py").write_text("def weigh(word): return sum(i * v for i, v in enumerate(word)) % 9")
    (home / "mine.py").write_text(USER_FILE)
    return home / "mine.py"


@pytest.mark.parametrize(
    ("name", "precondition"), [("traced", None), ("traced", "starts_low"), ("plain", "starts_low")]
)
def test_the_users_own_sketch_runs_on_the_cluster(name, precondition, running, mine):
    case = resolve(f"{mine}:{name}", precondition=precondition and f"{mine}:{precondition}").case(3, 7)
    result = search(case, Budget(), count=True, resources=Resources(scheduler=running[0]))
    assert result.counts["colliding_pairs"]
    assert result == search(case, Budget(), count=True)


def test_a_fault_on_a_worker_points_to_the_users_line(running, mine):
    with pytest.raises(SketchError, match=r"mine.py:16: ZeroDivisionError"):
        search(resolve(f"{mine}:fragile").case(3, 8), Budget(), resources=Resources(scheduler=running[0]))


def test_threads_resume_what_the_cluster_began(running, tmp_path, monkeypatch):
    def interrupt(self, seen):
        raise KeyboardInterrupt

    case = resolve("repaired").case(3, 13)
    with monkeypatch.context() as patched:
        patched.setattr(pace.Pace, "finish", interrupt)
        begun = search(case, Budget(), resources=Resources(scheduler=running[0], checkpoint=tmp_path))
    assert begun.verdict is Verdict.UNKNOWN
    assert "The checkpoint holds 1 of" in begun.notes[1]
    assert search(case, Budget(), resources=Resources(checkpoint=tmp_path)) == search(case, Budget())


def test_a_killed_worker_changes_nothing(running, monkeypatch):
    address, workers = running
    monkeypatch.setattr(pace.Pace, "finish", lambda *_: workers[0].kill())
    result = search(resolve("ltx").case(3, 15), Budget(), count=True, resources=Resources(scheduler=address))
    assert workers[0].wait() == -9
    assert list(result.counts.values()) == [3**15, 1231469, 7, 1465352]


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"cannot reach a Dask scheduler at {address}"):
            search(resolve("ltx").case(3, 5), Budget(), resources=Resources(scheduler=address))


def test_a_scheduler_without_workers(monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with scheduler() as local, pytest.raises(InputError, match="has no workers"):
        search(resolve("ltx").case(3, 5), Budget(), resources=Resources(scheduler=local.scheduler_address))
