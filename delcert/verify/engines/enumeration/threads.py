"""Running shards in this process. NumPy and the kernels release the GIL, so threads use every core."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from threading import Event

from delcert.verify.engines.enumeration.pace import Pulse, Stopped
from delcert.verify.engines.enumeration.plan import Plan
from delcert.verify.engines.enumeration.shard import ShardSearch
from delcert.verify.engines.enumeration.tally import Records, Tally


def run_locally(
    plan: Plan, todo: Sequence[int], records: Records, pulse: Pulse, *, count: bool, threads: int, memory: int
) -> Generator[tuple[int, Tally], None, None]:
    """Each shard's number and tally, as it finishes. `pulse` is called from the caller's thread only."""
    if threads == 1 or len(todo) == 1:
        for index in todo:
            yield index, ShardSearch(plan, records, memory, pulse, count=count).run(plan.shards[index])
        return
    ended = Event()

    def obey(evaluated: int = 0) -> None:
        if ended.is_set():
            raise Stopped

    def work(index: int) -> tuple[int, Tally]:
        return index, ShardSearch(plan, records, memory, obey, count=count).run(plan.shards[index])

    pool, finished = ThreadPoolExecutor(threads, "delcert"), SimpleQueue()  # type: ignore[var-annotated]
    try:
        for index in todo:
            pool.submit(work, index).add_done_callback(finished.put)
        left = len(todo)
        while left:
            pulse()
            try:
                future = finished.get(timeout=0.05)
            except Empty:
                continue
            left -= 1
            yield future.result()
    finally:
        ended.set()
        pool.shutdown(cancel_futures=True)
