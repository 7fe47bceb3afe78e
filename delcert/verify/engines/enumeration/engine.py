"""From a case to its verdict."""

import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace

from delcert.codec.exceptions import InputError
from delcert.verify.budget import Budget
from delcert.verify.engines.enumeration import cost
from delcert.verify.engines.enumeration.checkpoint import Checkpoint
from delcert.verify.engines.enumeration.resources import ROW_BYTES, Resources
from delcert.verify.engines.enumeration.tally import Records, Stopped, Tally
from delcert.verify.result import Result
from delcert.verify.target import Case
from delcert.verify.verdict import Verdict
from delcert.verify.witness import Collision

ANNOUNCE_SECONDS = 3
_SCOUTED = 2**13


@dataclass
class _Search:
    case: Case
    budget: Budget
    count: bool
    resources: Resources
    records: Records = field(default_factory=Records)
    tallies: dict[int, Tally] = field(default_factory=dict)
    shards: int = 0
    reported: float = field(default_factory=time.monotonic)

    @property
    def label(self) -> str:
        return f"q={self.case.q}, n={self.case.n}"

    def total(self, name: str) -> int:
        return sum(getattr(tally, name) for tally in self.tallies.values())

    def pulse(self) -> None:
        if self.budget.expired:
            raise Stopped("Time ran out")
        if time.monotonic() > self.reported + 0.2:
            self.reported = time.monotonic()
            self.budget.progress.advance(self.label, self.total("seen"), self.case.q**self.case.n)

    def run(self, stack: ExitStack) -> None:
        """Search every shard, or raise Stopped."""
        from delcert.verify.engines.enumeration.plan import BATCH, make_plan
        from delcert.verify.engines.enumeration.shard import ShardSearch
        from delcert.verify.engines.enumeration.threads import run_locally

        case, resources, words = self.case, self.resources, self.case.q**self.case.n
        threads, memory = cost.local_share(case, resources)
        cluster = None
        if resources.scheduler:
            from delcert.verify.engines.enumeration.cluster import connect

            cluster = stack.enter_context(connect(resources.scheduler, self.budget))
            threads = cluster.threads(self.pulse)
        rows = memory // ROW_BYTES
        if case.target.in_language:
            rows = min(rows, max(BATCH, words * 9 // 8 // threads))  # a shard for every thread, at the least
        checkpoint = Checkpoint(resources.checkpoint, case, rows) if resources.checkpoint else None
        plan = make_plan(case, checkpoint.rows if checkpoint else rows)
        self.shards = len(plan.shards)
        if checkpoint and (done := checkpoint.resume(plan, self.records, count=self.count)):
            self.tallies.update(done)
            self.budget.progress.say(f"Resuming {self.label}: {len(done):,} of {self.shards:,} shards are done.")
        todo = [index for index in range(self.shards) if index not in self.tallies]
        if not todo:
            return
        if words > 4 * _SCOUTED:
            passes = sum(map(plan.visits, plan.shards)) / words
            expected = cost.seconds(case, count=self.count, threads=min(threads, len(todo)), passes=passes)
            self._announce(expected * len(todo) / self.shards)
            # The smallest witness is nearly always among the first words, and with it in hand the rest is quicker.
            ShardSearch(plan, self.records, memory, self.pulse, count=False).scout(plan.space.first(_SCOUTED))
        if cluster:
            finished = cluster.run(plan, todo, self.records, self.pulse, count=self.count, memory=resources.memory)
        else:
            finished = run_locally(
                plan, todo, self.records, self.pulse, count=self.count, threads=threads, memory=memory
            )
        for index, tally in stack.enter_context(closing(finished)):
            if tally.oversized:
                raise Stopped(
                    "More words share one sketch value than the memory allows; raise it or lower the jobs. It stopped"
                )
            self.tallies[index] = tally
            if checkpoint:
                checkpoint.record(index, tally, self.records)

    def _announce(self, expected: float) -> None:
        words, resources = f"{self.case.q**self.case.n:,} words", self.resources
        if expected > cost.MAX_SECONDS and not (resources.checkpoint or resources.scheduler):
            raise _TooLarge(
                f"The {words} at {self.label} would take about {cost.duration(expected)}. "
                "A search of more than a day needs a checkpoint or a scheduler."
            )
        if expected > ANNOUNCE_SECONDS:
            self.budget.progress.say(f"Enumerating {words} at {self.label} will take about {cost.duration(expected)}.")

    def unfinished(self, why: str) -> Result:
        covered = f"{self.total('seen'):,} of {self.case.q**self.case.n:,} words"
        notes = [f"{why} at {self.label}, after {len(self.tallies):,} of {self.shards:,} shards ({covered})."]
        if self.records.clash:
            notes.append("The witness may not be the smallest.")
        if self.resources.checkpoint:
            notes.append("Run it again with the same checkpoint to go on.")
        return self._result(Verdict.UNKNOWN, *notes)

    def finished(self) -> Result:
        if len(self.tallies) != self.shards or self.total("seen") != self.case.q**self.case.n:
            return self.unfinished(
                "The shards do not add up to every word; is the sketch the same on every call? It ended"
            )
        if not self.total("words"):
            result = self._result(Verdict.VACUOUS, f"No word meets the precondition at {self.label}.")
        else:
            result = replace(self._result(Verdict.HOLDS), details={"smallest": True} if self.records.clash else {})
        counts = {
            "words": self.total("words"),
            "colliding_pairs": self.total("colliding_pairs"),
            "largest_list": min(self.records.largest, self.total("words")),
            "shared_values": self.total("shared_values"),
        }
        return replace(result, counts=counts) if self.count or result.verdict.passes else result

    def _result(self, otherwise: Verdict, *notes: str) -> Result:
        witness = Collision(self.case.q, *self.records.clash) if self.records.clash else None
        return Result(
            verdict=Verdict.REFUTED if witness else otherwise, engine="enumerate", witness=witness, notes=notes
        )


class _TooLarge(Exception):
    """The search is not begun. The message says why."""


def search(case: Case, budget: Budget, *, count: bool = False, resources: Resources | None = None) -> Result:
    """Check every word of the case. `holds` only if every word was seen, once; a witness is the smallest if so."""
    state = _Search(case, budget, count, resources or Resources())
    try:
        if cost.too_many_words(case):
            raise _TooLarge(f"{case.q}^{case.n} words are too many to enumerate; the limit is 2^{cost.MAX_WORDS_LOG2}.")
        with ExitStack() as stack:
            state.run(stack)
    except _TooLarge as why:
        return Result(verdict=Verdict.UNKNOWN, engine="enumerate", notes=(str(why),))
    except Stopped as why:
        return state.unfinished(str(why))
    except KeyboardInterrupt:
        return replace(state.unfinished("Interrupted"), details={"interrupted": True})
    except MemoryError:
        raise InputError(f"this machine ran out of memory at {state.label}; allow the search less") from None
    return state.finished()
