"""Turns a `Formula` into machine code that kernels call by its address.

This takes milliseconds and leaves the kernels as they are. A large block's kernel has the same code written into it.
"""

import hashlib
import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, models, register_model

from c3rbc.models.compiled import LANES, Lanes, vectors
from c3rbc.models.compiled.lanes import lanes
from c3rbc.models.compiled.vectors import DOUBLE, VECTOR, Builder, Value, constant
from c3rbc.models.formulas.program import Feed, Formula, Slot


class Seen(NamedTuple):
    """What a formula sees of one row. Any named tuple of `_FIELDS` will do, if it has those that the formula reads."""

    credited_rate: Lanes
    surrender_charge: Lanes
    guaranteed_rate: float
    bailout_rate: float
    policy_year: float
    age: float
    row: float


_INDEX, _PLACE = ir.IntType(32), ir.IntType(64)
_FIELDS = {
    **dict.fromkeys(("credited_rate", "surrender_charge", "mva", "cash_value_share", "moneyness"), VECTOR),
    **dict.fromkeys(("guaranteed_rate", "bailout_rate", "policy_year", "age", "row"), DOUBLE),
    "inputs": _PLACE,
}
_SAME_AS = {"coupon": "credited_rate", "prepaid": "surrender_charge", "loan_age": "age"}
"""A prepayment formula's names take the places of a policy's."""
_SEEN = ir.LiteralStructType(list(_FIELDS.values()))
_SIGNATURE = ir.FunctionType(
    ir.VoidType(), [ir.PointerType(t) for t in (VECTOR, _SEEN, VECTOR, DOUBLE, DOUBLE)] + [_PLACE]
)
"""Result, row, feeds, fault, inputs, number. The first result that is not finite leaves number, row and lanes."""


def _nan_where_either_is(builder: Builder, a: Value, b: Value, result: Value) -> Value:
    return builder.select(builder.fcmp_unordered("uno", a, b), constant(math.nan), result)


def _whole_power(builder: Builder, base: Value, exponent: int) -> Value:
    if exponent < 2:
        return base if exponent else constant(1)
    half = _whole_power(builder, builder.fmul(base, base), exponent // 2)
    return builder.fmul(half, base) if exponent % 2 else half


def _power(builder: Builder, base: Value, exponent: Value, fixed: float | None) -> Value:
    if fixed is not None and 0 <= fixed <= 16 and (2 * fixed).is_integer():
        whole = _whole_power(builder, base, int(fixed))
        return whole if fixed.is_integer() else builder.fmul(whole, vectors.sqrt(builder, base))

    def is_whole(x: Value) -> Value:
        big = constant(1.5 * 2.0**52)
        return builder.fcmp_ordered("==", builder.fsub(builder.fadd(x, big), big), x)

    size = vectors.exp(builder, builder.fmul(exponent, vectors.log(builder, vectors.absolute(builder, base))))
    signed = builder.select(is_whole(builder.fmul(exponent, constant(0.5))), size, builder.fneg(size))
    of_negative = builder.select(is_whole(exponent), signed, constant(math.nan))
    result = builder.select(builder.fcmp_ordered("<", base, constant(0)), of_negative, size)
    return vectors.override(builder, result, exponent, "==", 0, 1)


def _look_up(builder: Builder, numbers: tuple[float, ...], year: Value) -> Value:
    table_type = ir.ArrayType(DOUBLE, len(numbers))
    table = ir.GlobalVariable(builder.module, table_type, builder.module.get_unique_name("list"))
    table.global_constant, table.linkage, table.initializer = True, "private", table_type(list(numbers))
    within = vectors.lesser(builder, vectors.greater(builder, year, constant(1)), constant(len(numbers)))
    place = builder.sub(builder.fptosi(vectors.first(builder, within), _INDEX), _INDEX(1))
    return vectors.spread(builder, builder.load(builder.gep(table, [_INDEX(0), place])))


def _from_slot(builder: Builder, slot: Slot, inputs: Value, record: Value, policy_year: Value, year: Value) -> Value:
    def index(time: Value, count: int) -> Value:
        whole = builder.fptosi(time, _PLACE)
        whole = builder.select(builder.icmp_signed("<", whole, _PLACE(1)), _PLACE(1), whole)
        return builder.sub(
            builder.select(builder.icmp_signed("<", whole, _PLACE(count)), whole, _PLACE(count)), _PLACE(1)
        )

    value = builder.load(builder.gep(inputs, [builder.add(record, _PLACE(slot.place))]))
    if slot.policy_years * slot.years > 1:
        place = builder.fptosi(value, _PLACE)
        if slot.policy_years > 1:
            place = builder.add(place, builder.mul(index(policy_year, slot.policy_years), _PLACE(slot.years)))
        if slot.years > 1:
            place = builder.add(place, index(vectors.first(builder, year), slot.years))
        value = builder.load(builder.gep(inputs, [place]))
    return vectors.spread(builder, value)


def _atan(builder: Builder, x: Value) -> Value:
    """Halving the angle three times leaves a tangent under 0.2, where the series is good to the last bit or two."""
    small = vectors.lesser(builder, vectors.greater(builder, x, constant(-1e100)), constant(1e100))
    for _ in range(3):
        secant = vectors.sqrt(builder, builder.fadd(constant(1), builder.fmul(small, small)))
        small = builder.fdiv(small, builder.fadd(constant(1), secant))
    square, series = builder.fmul(small, small), constant(0)
    for n in range(11, -1, -1):
        series = builder.fadd(builder.fmul(series, square), constant(8 * (-1) ** n / (2 * n + 1)))
    return builder.fmul(small, series)


def _apply(builder: Builder, name: str, a: Value, b: Value = None, c: Value = None) -> Value:
    """The counterpart of `MEANINGS`, but for `^`."""
    match name:
        case "+" | "-" | "*" | "/":
            return {"+": builder.fadd, "-": builder.fsub, "*": builder.fmul, "/": builder.fdiv}[name](a, b)
        case "abs":
            return vectors.absolute(builder, a)
        case "atan":
            return _atan(builder, a)
        case "sign":
            return vectors.override(builder, vectors.override(builder, a, a, ">", 0, 1), a, "<", 0, -1)
        case "if":
            chosen = builder.select(builder.fcmp_ordered("!=", a, constant(0)), b, c)
            return _nan_where_either_is(builder, a, a, chosen)
        case "min" | "max":
            extreme = vectors.lesser if name == "min" else vectors.greater
            if isinstance(a, ir.Constant) and math.isfinite(a.constant[0].constant):
                a, b = b, a
            return _nan_where_either_is(builder, b, b, extreme(builder, a, b))
    return _nan_where_either_is(
        builder, a, b, builder.select(builder.fcmp_ordered(name, a, b), constant(1), constant(0))
    )


def _define(module: ir.Module, formula: Formula, feeds: tuple[Feed, ...]) -> ir.Function:
    function = ir.Function(module, _SIGNATURE, module.get_unique_name("formula"))
    builder = ir.IRBuilder(function.append_basic_block())
    out, seen, feed_values, fault, inputs, number = function.args

    def field(name: str) -> Value:
        place = list(_FIELDS).index(_SAME_AS.get(name, name))
        return builder.load(builder.gep(seen, [_INDEX(0), _INDEX(place)]), align=8)

    def feed(which: Feed) -> Value:
        return builder.load(builder.gep(feed_values, [_INDEX(feeds.index(which))]), align=8)

    results: list[Value] = []
    for name, operands, detail in formula.operations:
        given = [results[position] for position in operands]
        if name == "number":
            result = constant(detail)
        elif name == "name":
            result = field(detail)
            result = result if result.type == VECTOR else vectors.spread(builder, result)
        elif name == "feed":
            result = feed(detail)
        elif name == "slot":
            result = _from_slot(builder, detail, inputs, field("inputs"), field("policy_year"), feed(Feed("year")))
        elif name == "list":
            result = _look_up(builder, detail, given[0])
        elif name == "^":
            exponent = formula.operations[operands[1]]
            result = _power(builder, given[0], given[1], exponent.detail if exponent.name == "number" else None)
        else:
            result = _apply(builder, name, *given)
        results.append(result)

    builder.store(results[-1], out, align=8)
    zero = builder.fmul(results[-1], constant(0))
    with (
        builder.if_then(vectors.any_nan(builder, zero), likely=False),
        builder.if_then(builder.fcmp_ordered("<", builder.load(fault), DOUBLE(0))),
    ):
        failed = builder.fcmp_unordered("uno", zero, zero)
        which_lanes = builder.uitofp(builder.bitcast(failed, ir.IntType(LANES)), DOUBLE)
        for place, value in enumerate([builder.sitofp(number, DOUBLE), field("row"), which_lanes]):
            builder.store(value, builder.gep(fault, [_INDEX(place)]))
    builder.ret_void()
    return function


@cache
def _engine(formula: Formula, feeds: tuple[Feed, ...]) -> Any:
    """The cache also keeps the machine code alive."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(
        cpu=binding.get_host_cpu_name(), features=binding.get_host_cpu_features().flatten(), opt=2, jit=True
    )
    module = _define(ir.Module(), formula, feeds).module
    engine = binding.create_mcjit_compiler(binding.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return engine


def address(formula: Formula, feeds: tuple[Feed, ...]) -> int:
    """Where the formula's code is in this process. It reads `feeds` in this order."""
    with global_compiler_lock:
        return int(_engine(formula, feeds).get_function_address("formula"))


class WrittenIn(types.IntegerLiteral):
    """The Numba type of a formula's number, where the formula is to be written into the kernel and not called."""

    def __init__(self, number: int, formula: Formula, feeds: tuple[Feed, ...]) -> None:
        super().__init__(number)
        self.formula, self.feeds = formula, feeds
        self.name = f"Formula{number}_{hashlib.sha256(repr((formula, feeds)).encode()).hexdigest()[:16]}"

    @property
    def key(self) -> str:
        return self.name

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.name, ()


register_model(WrittenIn)(models.IntegerModel)


def _evaluate(_: Any, number: Any, market: Any, seen: Any) -> Any:
    """Run the formula with this number on a `Market` and a `Seen`."""

    def build(context: Any, builder: Builder, signature: Any, arguments: Any) -> Value:
        def data(name: str) -> Value:
            place = market.fields.index(name)
            return context.make_array(market[place])(context, builder, builder.extract_value(arguments[1], place)).data

        row, out = cgutils.alloca_once(builder, _SEEN), cgutils.alloca_once(builder, VECTOR)
        for place, name in enumerate(seen.fields):
            if name in _FIELDS:
                wanted = lanes if _FIELDS[name] == VECTOR else types.float64 if _FIELDS[name] == DOUBLE else types.int64
                value = context.cast(builder, builder.extract_value(arguments[2], place), seen[place], wanted)
                builder.store(value, builder.gep(row, [_INDEX(0), _INDEX(list(_FIELDS).index(name))]))
        if isinstance(number, WrittenIn):
            function = _define(builder.module, number.formula, number.feeds)
            function.linkage = "private"
            function.attributes.add("alwaysinline")
        else:
            found = builder.load(builder.gep(data("code"), [builder.add(arguments[0], arguments[0].type(1))]))
            function = builder.inttoptr(found, ir.PointerType(_SIGNATURE))
        feeds = builder.bitcast(data("feeds"), ir.PointerType(VECTOR))
        inputs = builder.inttoptr(builder.load(data("code")), ir.PointerType(DOUBLE))
        builder.call(function, [out, row, feeds, data("fault"), inputs, arguments[0]])
        return builder.load(out)

    return lanes(number, market, seen), build


evaluate: Callable[[int, Any, Any], Lanes] = intrinsic(prefer_literal=True)(_evaluate)
