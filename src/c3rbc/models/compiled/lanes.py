"""Teaches Numba the `Lanes` type: its operators and functions, and records whose fields are lanes."""

import operator
from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.core.datamodel.models import RecordModel
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from c3rbc.models.compiled import vectors
from c3rbc.models.compiled.jit import inline
from c3rbc.models.compiled.records import LANES, Lanes


class LanesType(types.Type):
    """A float turns into lanes wherever the two meet."""

    def __init__(self) -> None:
        super().__init__("Lanes")

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Number) else None


class MaskType(types.Type):
    """The outcome of a comparison in each lane."""

    def __init__(self) -> None:
        super().__init__("Mask")


lanes, mask = LanesType(), MaskType()
register_model(LanesType)(lambda manager, type_: models.PrimitiveModel(manager, type_, vectors.VECTOR))
register_model(MaskType)(lambda manager, type_: models.PrimitiveModel(manager, type_, vectors.MASK))
lower_cast(types.Number, LanesType)(
    lambda context, builder, source, _, number: vectors.spread(
        builder, context.cast(builder, number, source, types.float64)
    )
)
lower_cast(types.Boolean, MaskType)(
    lambda context, builder, _, __, truth: builder.select(truth, vectors.MASK([1] * LANES), vectors.MASK([0] * LANES))
)


def _operator(function: Any, operands: tuple[Any, ...], result: Any, build: Callable[..., Any]) -> None:
    """Give a Python operator its meaning for lanes. A plain number may stand for all but one operand."""

    def typer(*given: Any) -> Any:
        fits = all(t == o or (o == lanes and isinstance(t, types.Number)) for t, o in zip(given, operands, strict=True))
        return result(*operands) if fits and operands[0] in given else None

    by_count = {1: lambda a: typer(a), 2: lambda a, b: typer(a, b)}  # Numba reads the arguments off the signature
    type_callable(function)(lambda _: by_count[len(operands)])
    lower_builtin(function, *map(type, operands))(lambda context, builder, signature, values: build(builder, *values))


def _instruction(name: str, *first: str) -> Callable[..., Any]:
    return lambda builder, *values: getattr(builder, name)(*first, *values)


for _name, _llvm in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _operator(getattr(operator, _name), (lanes, lanes), lanes, _instruction(_llvm))
    _operator(getattr(operator, f"i{_name}"), (lanes, lanes), lanes, _instruction(_llvm))
for _name, _llvm in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _operator(getattr(operator, _name), (lanes, lanes), mask, _instruction("fcmp_ordered", _llvm))
_operator(operator.neg, (lanes,), lanes, _instruction("fneg"))
_operator(abs, (lanes,), lanes, vectors.absolute)
_operator(operator.and_, (mask, mask), mask, _instruction("and_"))
_operator(operator.or_, (mask, mask), mask, _instruction("or_"))


def _function(signature: Any, build: Callable[..., Any]) -> Callable[..., Lanes]:
    """A function for kernels that is made of the instructions that `build` emits."""
    typed = signature, lambda context, builder, _, values: build(builder, *values)
    by_count = {1: lambda _, a: typed, 2: lambda _, a, b: typed, 3: lambda _, a, b, c: typed}
    function: Callable[..., Lanes] = intrinsic(by_count[len(signature.args)])
    return function


sqrt = _function(lanes(lanes), vectors.sqrt)
quarter_rate = _function(lanes(lanes), vectors.quarter_rate)
exp = _function(lanes(lanes), vectors.exp)
log = _function(lanes(lanes), vectors.log)
lesser = _function(lanes(lanes, lanes), vectors.lesser)
greater = _function(lanes(lanes, lanes), vectors.greater)
where = _function(lanes(mask, lanes, lanes), _instruction("select"))
any_lane = _function(types.boolean(mask), vectors.any_of)
first_lane = _function(types.float64(lanes), vectors.first)


@inline
def clip(x: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return lesser(greater(x, low), high)


class LanesRecord(types.Record):
    """A record of `lane_records` whose fields are lanes instead of small arrays."""

    def __init__(self, record: Any) -> None:
        self.record = record
        fields: Any = [(name, {"type": lanes, "offset": field.offset}) for name, field in record.fields.items()]
        super().__init__(fields, record.size, aligned=False)

    @property
    def dtype(self) -> Any:
        return self.record.dtype


register_model(LanesRecord)(RecordModel)


def _lanes_of(_: Any, record: Any) -> Any:
    """The same record, with fields that read and write as `Lanes`."""
    viewed = isinstance(record, types.Array) and record.ndim == 0
    layout = record.dtype if viewed else record
    if any(field.type != types.NestedArray(types.float64, (LANES,)) for field in layout.fields.values()):
        return None

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.make_array(record)(context, builder, values[0]).data if viewed else values[0]

    return LanesRecord(layout)(record), build


lanes_of: Callable[[Any], Any] = intrinsic(_lanes_of)
