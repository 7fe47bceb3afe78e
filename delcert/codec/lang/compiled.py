"""The compiled evaluator: a sketch's machine run on batches of words."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from delcert.codec.lang.bounds import Interval, hull, interval_of, machine_bounds
from delcert.codec.lang.definition import Definition, Residue
from delcert.codec.lang.exact import Evaluation
from delcert.codec.lang.lowering import lower
from delcert.codec.lang.machine import Emitted
from delcert.codec.lang.native import I64, Emitter, compile_module, loop
from delcert.codec.lang.node import POSITION, Node, X, fold, node

_MULTIPLIER = 0x9E3779B97F4A7C15


class Compiled:
    """Evaluates one definition on rows of symbols, which must be below its q.

    Where values outgrow `bounds.MAX_BITS` it uses the exact evaluator instead, with the same results.
    """

    def __init__(self, definition: Definition) -> None:
        self.definition, self.machine, self.n = definition, lower(definition), int(definition.n.value)
        self._reduced = {part.name: node("mod", part.value, part.modulus) for part in self.machine.residues}
        bounds = machine_bounds(self.machine)
        self._bounds = fold(self._reduced.values(), interval_of, bounds) if bounds else {}

    def values(self, words: NDArray[Any]) -> dict[str, NDArray[Any]]:
        """Each component for each word: a value, or a row for a whole stream. Python integers past 64 bits."""
        words = self._rows(words)
        if not self._bounds:
            rows = [Evaluation(word).components(self.definition) for word in words.tolist()]
            return {part.name: np.array([row[part.name] for row in rows], object) for part in self.machine.components}
        outputs = [np.empty((len(words), *self._shape(part)), np.int64) for part in self.machine.components]
        self._storing(words.ctypes.data, len(words), *(output.ctypes.data for output in outputs))
        result = {}
        for part, limbs in zip(self.machine.components, outputs, strict=True):
            value = limbs[..., -1]
            for k in reversed(range(limbs.shape[-1] - 1)):
                value = value.astype(object) * 2**64 + limbs[..., k].astype(np.uint64).astype(object)
            result[part.name] = value[:, part.skip :] if isinstance(part, Emitted) else value[:, 0]
        return result

    def fingerprints(self, words: NDArray[Any]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """A hash of each word's sketch, and whether it meets the precondition. Equal hashes prove nothing."""
        words = self._rows(words)
        hashes, admitted = np.empty((2, len(words)), np.int64)
        if self._bounds:
            self._hashing(words.ctypes.data, len(words), hashes.ctypes.data, admitted.ctypes.data)
        else:
            for k, evaluation in enumerate(map(Evaluation, words.tolist())):
                hashes[k] = hash(tuple(evaluation.components(self.definition).values()))
                admitted[k] = evaluation.scalar(self.definition.precondition)
        return hashes, admitted != 0

    def _rows(self, words: NDArray[Any]) -> NDArray[np.uint16]:
        if words.ndim != 2 or words.shape[1] != self.n:
            raise ValueError(f"expected rows of {self.n} symbols, not an array of shape {words.shape}")
        return np.ascontiguousarray(words, np.uint16)

    def _shape(self, part: Residue | Emitted) -> tuple[int, int]:
        """How many values a component stores for one word, and how many 64-bit limbs each takes."""
        if isinstance(part, Residue):
            return 1, -(-self._bounds[self._reduced[part.name]].bits // 64)
        span: Interval = hull(*(self._bounds[each] for each in (*part.head, part.body, *part.tail)))
        return len(part.head) + self.n + len(part.tail), -(-span.bits // 64)

    @cached_property
    def _storing(self) -> Callable[..., Any]:
        return self._compile(hashing=False)

    @cached_property
    def _hashing(self) -> Callable[..., Any]:
        return self._compile(hashing=True)

    def _compile(self, *, hashing: bool) -> Callable[..., Any]:
        machine, module = self.machine, ir.Module()
        outputs = [I64.as_pointer()] * (2 if hashing else len(machine.components))
        function = ir.Function(module, ir.FunctionType(I64, [ir.IntType(16).as_pointer(), I64, *outputs]), "run")
        words, count, *outputs = function.args
        build = ir.IRBuilder(function.append_basic_block())
        emitter = Emitter(build, self._bounds)
        cells = {each.node: build.alloca(emitter.type_of(each.node)) for each in machine.registers}
        hashes = {part.name: build.alloca(I64) for part in machine.components}

        def mixed(so_far: Any, limb: Any) -> Any:
            product = build.mul(build.add(so_far, limb), I64(_MULTIPLIER))
            return build.xor(product, build.lshr(product, I64(29)))

        def put(part: Residue | Emitted, row: Any, column: Any, value: Any) -> None:
            length, limbs = self._shape(part)
            wide = emitter.cast(value, ir.IntType(64 * limbs))
            for k in range(limbs):
                limb = build.trunc(build.lshr(wide, wide.type(64 * k)), I64)
                if hashing:
                    kept = build.icmp_signed(">=", column, I64(part.skip if isinstance(part, Emitted) else 0))
                    so_far = build.load(hashes[part.name])
                    build.store(build.select(kept, mixed(so_far, limb), so_far), hashes[part.name])
                else:
                    place = build.add(build.mul(build.add(build.mul(row, I64(length)), column), I64(limbs)), I64(k))
                    build.store(limb, build.gep(outputs[machine.components.index(part)], [place]))

        def registers() -> dict[Node, Any]:
            return {leaf: build.load(cell) for leaf, cell in cells.items()}

        def assign(values: dict[Node, Any], field: str) -> None:
            for each in machine.registers:
                build.store(emitter.cast(values[getattr(each, field)], emitter.type_of(each.node)), cells[each.node])

        with loop(build, count) as row:
            for cell in hashes.values():
                build.store(I64(1), cell)
            values = emitter.emit(machine.initial_roots, {})
            assign(values, "initial")
            for stream in machine.streams:
                for k, value in enumerate(stream.head):
                    put(stream, row, I64(k), values[value])
            with loop(build, I64(self.n)) as index:
                letter = build.load(build.gep(words, [build.add(build.mul(row, I64(self.n)), index)]))
                inputs = {X: build.zext(letter, I64), POSITION: build.add(index, I64(1))}
                values = emitter.emit(machine.step_roots, {**registers(), **inputs})
                assign(values, "step")
                for stream in machine.streams:
                    put(stream, row, build.add(index, I64(len(stream.head))), values[stream.body])
            values = emitter.emit([*machine.final_roots, *self._reduced.values()], registers())
            for stream in machine.streams:
                for k, value in enumerate(stream.tail, len(stream.head) + self.n):
                    put(stream, row, I64(k), values[value])
            for residue in machine.residues:
                put(residue, row, I64(0), values[self._reduced[residue.name]])
            if hashing:
                fingerprint = I64(0)
                for cell in hashes.values():
                    fingerprint = mixed(fingerprint, build.load(cell))
                build.store(fingerprint, build.gep(outputs[0], [row]))
                build.store(emitter.cast(values[machine.precondition], I64), build.gep(outputs[1], [row]))
        build.ret(I64(0))
        return compile_module(module)["run"]


@lru_cache(maxsize=128)
def compiled(definition: Definition) -> Compiled:
    return Compiled(definition)
