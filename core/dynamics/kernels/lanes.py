"""Numbers and vectors that hold one value for each node of a segment, as the processor's SIMD registers do.

A force is written once, as its formula, and is evaluated at all the nodes together. `Scalars`, `Vectors` and
plain floats mix under + − × ÷ as they do on paper. This module teaches numba those two types.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

NODES = 16

Scalars = Any
Vectors = Any

# Kernels call an intrinsic with values, where its definition takes their types.
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic

_REGISTER = ir.VectorType(ir.DoubleType(), NODES)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, components: int):
        self.components = components
        super().__init__(f"Lanes{components}")


_SCALARS, _VECTORS = _Lanes(1), _Lanes(3)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes):
        super().__init__(manager, kind, ir.ArrayType(_REGISTER, kind.components))


def _spread(builder: Any, register: Any, lane: int) -> Any:
    return builder.shuffle_vector(
        register, register, ir.Constant(ir.VectorType(_INDEX, NODES), [lane] * NODES)
    )


def _registers(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    if isinstance(kind, _Lanes):
        return [builder.extract_value(value, component) for component in range(kind.components)]
    number = context.cast(builder, value, kind, types.float64)
    return [_spread(builder, builder.insert_element(ir.Constant(_REGISTER, None), number, _INDEX(0)), 0)]


def _addresses(context: Any, builder: Any, kind: Any, array: Any, count: int) -> list[Any]:
    first = builder.bitcast(context.make_array(kind)(context, builder, array).data, _REGISTER.as_pointer())
    return [builder.gep(first, [_INDEX(row)]) for row in range(count)]


def _call(builder: Any, name: str, *registers: Any) -> Any:
    signature = ir.FunctionType(_REGISTER, [_REGISTER] * len(registers))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{NODES}f64")
    return builder.call(function, registers)


def _unary(name: str) -> Any:
    @intrinsic
    def apply(_typing: Any, kind: Any) -> Any:
        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            return cgutils.pack_array(
                builder, [_call(builder, name, *_registers(context, builder, kind, values[0]))]
            )

        return _SCALARS(kind), generate

    return apply


def _binary(emit: Callable[..., Any]) -> Any:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        result = _VECTORS if _VECTORS in (left, right) else _SCALARS

        def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            a, b = (
                _registers(context, builder, *operand) for operand in zip((left, right), values, strict=True)
            )
            parts = [emit(builder, a[k % len(a)], b[k % len(b)]) for k in range(result.components)]
            return cgutils.pack_array(builder, parts)

        return result(left, right), generate

    return apply


def _define_arithmetic(instruction: str, *operations: Any) -> None:
    apply = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))

    def implement(left, right):  # type: ignore[no-untyped-def]  # numba wants both signatures alike
        if isinstance(left, _Lanes) or isinstance(right, _Lanes):
            return lambda left, right: apply(left, right)
        return None

    for operation in operations:
        overload(operation)(implement)


_define_arithmetic("fadd", operator.add, operator.iadd)
_define_arithmetic("fsub", operator.sub, operator.isub)
_define_arithmetic("fmul", operator.mul, operator.imul)
_define_arithmetic("fdiv", operator.truediv)

sqrt, exp, sin, cos = map(_unary, ("sqrt", "exp", "sin", "cos"))
maximum = _binary(lambda builder, a, b: _call(builder, "maxnum", a, b))
minimum = _binary(lambda builder, a, b: _call(builder, "minnum", a, b))


@intrinsic
def vectors(_typing: Any, x: Any, y: Any, z: Any) -> Any:
    """From three components, each of them `Scalars` or a float."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        parts = [_registers(context, builder, *part)[0] for part in zip((x, y, z), values, strict=True)]
        return cgutils.pack_array(builder, parts)

    return _VECTORS(x, y, z), generate


@intrinsic
def components(_typing: Any, kind: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [
            cgutils.pack_array(builder, [part]) for part in _registers(context, builder, kind, values[0])
        ]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(_SCALARS, 3)(kind), generate


@intrinsic
def at_node(_typing: Any, kind: Any, node: Any) -> Any:
    """The float that `Scalars` hold for one node."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.extract_element(_registers(context, builder, kind, values[0])[0], values[1])

    return types.float64(kind, types.intp), generate


@intrinsic
def load(_typing: Any, array: Any) -> Any:
    """`Scalars` from a contiguous array (NODES,)."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return cgutils.pack_array(
            builder, [builder.load(*_addresses(context, builder, array, values[0], 1), align=8)]
        )

    return (_SCALARS(array), generate) if array.layout == "C" else None


@intrinsic
def transform(_typing: Any, matrix: Any, kind: Any) -> Any:
    """A linear map across the nodes: the sum over j of `matrix[j]` times the value at node j."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        rows = [builder.load(row, align=8) for row in _addresses(context, builder, matrix, values[0], NODES)]
        parts = []
        for register in _registers(context, builder, kind, values[1]):
            total = ir.Constant(_REGISTER, None)
            for node, row in enumerate(rows):
                total = _call(builder, "fmuladd", row, _spread(builder, register, node), total)
            parts.append(total)
        return cgutils.pack_array(builder, parts)

    return (kind(matrix, kind), generate) if matrix.layout == "C" else None
