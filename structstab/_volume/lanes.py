"""Eight doubles that compiled code treats as one number.

Numba vectorises only simple loops. With this type, a whole kernel runs on eight problems at once,
in whatever vector registers the processor has. Arithmetic mixes freely with scalars.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from structstab._compute import routine

WIDTH = 8
Lanes: TypeAlias = Any

_DOUBLES, _INTEGERS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES))


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_DOUBLES(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _operation(arity: int, emit: Callable[..., Any], result: Any = _LANES) -> Callable[..., Any]:
    """A function for kernels, from the instructions that `emit` builds on its vector arguments."""

    def function(*_: Any) -> Any:
        raise TypeError("Lanes exist only in compiled code.")

    _register(function, arity, emit, result, scalars_too=True)
    return function


def _register(key: Any, arity: int, emit: Any, result: Any, *, scalars_too: bool) -> None:
    def typed(*kinds: Any) -> Any:
        return result if scalars_too or _LANES in kinds else None

    # Numba reads the number of arguments from the typer's signature.
    typers = {
        1: lambda a: typed(a),
        2: lambda a, b: typed(a, b),
        4: lambda a, b, c, d: typed(a, b, c, d),
    }

    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        pairs = zip(arguments, call.args, strict=True)
        return emit(builder, *(_spread(context, builder, value, kind) for value, kind in pairs))

    type_callable(key)(lambda _: typers[arity])
    mixed = [(_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)]
    for pattern in [(types.Any,) * arity] if scalars_too else mixed if arity == 2 else [(_LANES,)]:
        lower_builtin(key, *pattern)(lower)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [x])

    return emit


for _keys, _name in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv, operator.itruediv), "fdiv"),
):
    for _key in _keys:
        _register(
            _key, 2, lambda b, x, y, name=_name: getattr(b, name)(x, y), _LANES, scalars_too=False
        )
_register(operator.neg, 1, lambda b, x: b.fsub(_DOUBLES(None), x), _LANES, scalars_too=False)
_register(abs, 1, _llvm("fabs"), _LANES, scalars_too=False)


def _any_less(builder: Any, x: Any, y: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", x, y), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", bits, ir.IntType(WIDTH)(0))


def _power_of_two(builder: Any, exponent: Any) -> Any:
    biased = builder.add(builder.fptosi(exponent, _INTEGERS), _INTEGERS([1023] * WIDTH))
    return builder.bitcast(builder.shl(biased, _INTEGERS([52] * WIDTH)), _DOUBLES)


def _exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(builder.bitcast(x, _INTEGERS), _INTEGERS([52] * WIDTH))
    return builder.sitofp(builder.sub(biased, _INTEGERS([1023] * WIDTH)), _DOUBLES)


spread = _operation(1, lambda _, x: x)
sqrt = _operation(1, _llvm("sqrt"))
floor = _operation(1, _llvm("floor"))
# where_less(x, y, a, b) is a in the lanes in which x < y, and b in the others.
where_less = _operation(4, lambda b, x, y, yes, no: b.select(b.fcmp_ordered("<", x, y), yes, no))
larger = _operation(2, lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), y, x))
smaller = _operation(2, lambda b, x, y: b.select(b.fcmp_ordered("<", y, x), y, x))
any_less = _operation(2, _any_less, types.boolean)
_two_to = _operation(1, _power_of_two)
_floor_log2 = _operation(1, _exponent)


def _address(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    data = context.make_array(call.args[0])(context, builder, arguments[0]).data
    slot = context.cast(builder, arguments[1], call.args[1], types.intp)
    return builder.gep(builder.bitcast(data, _DOUBLES.as_pointer()), [slot], source_etype=_DOUBLES)


def _load(_: Any, array: Any, slot: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, call, arguments), align=8, typ=_DOUBLES)

    return _LANES(array, slot), emit


def _store(_: Any, array: Any, slot: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        vector = _spread(context, builder, arguments[2], call.args[2])
        builder.store(vector, _address(context, builder, call, arguments), align=8)
        return context.get_dummy_value()

    return types.none(array, slot, value), emit


# A contiguous array of doubles is taken as a row of slots, each of WIDTH values.
load: Callable[[Any, Any], Lanes] = intrinsic(_load)
store: Callable[[Any, Any, Lanes], None] = intrinsic(_store)

_LOG_TWO = math.log(2)
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(12, -1, -1))
_LOG_SERIES = tuple(2 / (2 * k + 1) for k in range(8, -1, -1))


@routine
def polynomial(coefficients: tuple[float, ...], x: Lanes) -> Lanes:
    """With the highest power first, which must be even. Two chains halve the latency."""
    even, odd, square = spread(coefficients[0]), spread(0.0), x * x
    for k in range(1, len(coefficients), 2):
        odd, even = odd * square + coefficients[k], even * square + coefficients[k + 1]
    return even + odd * x


@routine
def exp(x: Lanes) -> Lanes:
    """For x of at most 700. Below −700 it stays at about 1e-304."""
    x = larger(x, -700.0)
    doublings = floor(x * (1 / _LOG_TWO) + 0.5)
    return polynomial(_EXP_SERIES, x - doublings * _LOG_TWO) * _two_to(doublings)


@routine
def log(x: Lanes) -> Lanes:
    """For positive x within 1e±300; NaN for an x that is not positive."""
    doublings = _floor_log2(x * math.sqrt(2.0))
    rest = x * _two_to(-doublings)
    ratio = (rest - 1.0) / (rest + 1.0)
    value = doublings * _LOG_TWO + ratio * polynomial(_LOG_SERIES, ratio * ratio)
    return where_less(0.0, x, value, math.nan)
