"""Several doubles that compiled code treats as one number.

Numba vectorises only simple loops. With this type, a whole kernel runs on several problems at
once, in whatever vector registers the processor has. Arithmetic mixes freely with scalars.
"""

import functools
import inspect
import operator
import typing
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes: TypeAlias = Any
Function = TypeVar("Function", bound=Callable[..., Any])


class LanesType(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes{width}")
        self.width = width


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.width))


def _instruction(name: str, *, reflected: bool = False) -> Callable[..., "_Traced"]:
    def method(self: "_Traced", other: Lanes) -> "_Traced":
        operands = (self.value, self.like(other))[:: -1 if reflected else 1]
        return self.new(getattr(self.builder, name)(*operands))

    return method


class _Traced:
    """What a formula is given. Arithmetic on it writes the instructions that do that arithmetic."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder, self.value = builder, value

    def new(self, value: Any) -> "_Traced":
        return _Traced(self.builder, value)

    def like(self, other: Lanes) -> Any:
        """The LLVM value of a traced number or a constant."""
        return other.value if isinstance(other, _Traced) else self.value.type(float(other))

    def call(self, name: str) -> "_Traced":
        kind = self.value.type
        suffix = f"v{kind.count}f64" if isinstance(kind, ir.VectorType) else "f64"
        function = cgutils.get_or_insert_function(
            self.builder.module, ir.FunctionType(kind, [kind]), f"llvm.{name}.{suffix}"
        )
        return self.new(self.builder.call(function, [self.value]))

    def __abs__(self) -> "_Traced":
        return self.call("fabs")

    def __neg__(self) -> "_Traced":
        return self.new(self.builder.fneg(self.value))

    __add__ = __radd__ = _instruction("fadd")
    __mul__ = __rmul__ = _instruction("fmul")
    __sub__, __rsub__ = _instruction("fsub"), _instruction("fsub", reflected=True)
    __truediv__, __rtruediv__ = _instruction("fdiv"), _instruction("fdiv", reflected=True)


def converted(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    """An LLVM value as `wanted`. A scalar goes into every lane."""
    if isinstance(kind, LanesType):
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    if not isinstance(wanted, LanesType):
        return scalar
    empty = context.get_value_type(wanted)(ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), wanted.width)(None))


def _common(kinds: tuple[Any, ...]) -> Any:
    return next((kind for kind in kinds if isinstance(kind, LanesType)), types.float64)


def _lowering(function: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        def traced(value: Any, kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return tuple(map(traced, cgutils.unpack_tuple(builder, value), kind))
            return _Traced(builder, converted(context, builder, value, kind, _common(call.args)))

        result = function(*map(traced, arguments, call.args))
        if isinstance(result, tuple):
            return context.make_tuple(builder, call.return_type, [part.value for part in result])
        return result.value

    return lower


def formula(function: Function) -> Function:
    """Let kernels call a function that is only arithmetic, on lanes or on scalars.

    It is run once, on stand-ins that write out its instructions, which is many times quicker than
    Numba's compiling it. So it cannot branch on a value: it uses `where_less` and `seldom_less`.
    Its annotation says whether it returns a tuple, and how long a one.
    """
    returned = function.__annotations__["return"]
    count = len(typing.get_args(returned))

    @functools.wraps(function)
    def typer(*kinds: Any) -> Any:
        kind = _common(kinds)
        return types.UniTuple(kind, count) if count else types.boolean if returned is bool else kind

    type_callable(function)(lambda _: typer)
    patterns = [types.Any] * len(inspect.signature(function).parameters)
    lower_builtin(function, *patterns)(_lowering(function))
    return function


for _name in ("add", "sub", "mul", "truediv", "iadd", "isub", "imul", "itruediv"):
    _key = getattr(operator, _name)
    type_callable(_key)(
        lambda _: lambda x, y: next((k for k in (x, y) if isinstance(k, LanesType)), None)
    )
    for _pattern in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(_key, *_pattern)(_lowering(_key))
for _key in (operator.neg, abs):
    type_callable(_key)(lambda _: lambda x: x if isinstance(x, LanesType) else None)
    lower_builtin(_key, LanesType)(_lowering(_key))


@formula
def filled(like: Lanes, value: Lanes) -> Lanes:
    """A number in as many lanes as `like` has."""
    return like.new(like.like(value))


@formula
def sqrt(x: Lanes) -> Lanes:
    return x.call("sqrt")


def floor(x: Lanes) -> Lanes:
    return x.call("floor")


@formula
def where_less(x: Lanes, y: Lanes, yes: Lanes, no: Lanes) -> Lanes:
    """`yes` in the lanes in which x < y, and `no` in the others."""
    some = x if isinstance(x, _Traced) else y
    x, y, yes, no = map(some.like, (x, y, yes, no))
    return some.new(some.builder.select(some.builder.fcmp_ordered("<", x, y), yes, no))


@formula
def larger(x: Lanes, y: Lanes) -> Lanes:
    return where_less(x, y, y, x)


@formula
def smaller(x: Lanes, y: Lanes) -> Lanes:
    return where_less(y, x, y, x)


@formula
def any_less(x: Lanes, y: Lanes) -> bool:
    builder, bits = x.builder, ir.IntType(x.value.type.count)
    mask = builder.bitcast(builder.fcmp_ordered("<", x.value, x.like(y)), bits)
    return typing.cast(bool, x.new(builder.icmp_unsigned("!=", mask, bits(0))))


def seldom_less(x: Lanes, y: Lanes, yes: Callable[[], list[Lanes]], no: list[Lanes]) -> list[Lanes]:
    """`where_less` for several values, of which `yes` is worked out only if some lane needs it."""
    builder, usual = x.builder, x.builder.block
    with builder.if_then(x.like(any_less(x, y)), likely=False):
        mixed = [where_less(x, y, *pair) for pair in zip(yes(), no, strict=True)]
        rare = builder.block
    joined = [builder.phi(x.value.type) for _ in no]
    for node, one, other in zip(joined, mixed, no, strict=True):
        node.add_incoming(one.value, rare)
        node.add_incoming(other.value, usual)
    return [x.new(node) for node in joined]


def _integers(x: Lanes, bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), x.value.type.count)


# These two avoid converting 64-bit integers, which before AVX-512 goes one lane at a time.
def two_to(whole: Lanes) -> Lanes:
    """2 to the power of a whole number. Beside 2⁵², its digits are a double's lowest bits."""
    builder, integers = whole.builder, _integers(whole, 64)
    biased = builder.bitcast((whole + (2.0**52 + 1023)).value, integers)
    return whole.new(builder.bitcast(builder.shl(biased, integers(52)), whole.value.type))


def floor_log2(x: Lanes) -> Lanes:
    builder, long, short = x.builder, _integers(x, 64), _integers(x, 32)
    biased = builder.trunc(builder.lshr(builder.bitcast(x.value, long), long(52)), short)
    return x.new(builder.sitofp(builder.sub(biased, short(1023)), x.value.type))
