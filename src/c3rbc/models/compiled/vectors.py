"""Arithmetic on all lanes at once, as LLVM instructions. Kernels and users' formulas share it.

`exp` and `log` are series here, because the C library's work on one number at a time and differ between platforms.
Both are good to the last two or three bits.
"""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

from llvmlite import ir

from c3rbc.models.compiled.records import LANES

Builder: TypeAlias = Any
Value: TypeAlias = Any

DOUBLE = ir.DoubleType()
VECTOR = ir.VectorType(DOUBLE, LANES)
MASK = ir.VectorType(ir.IntType(1), LANES)
_BITS = ir.VectorType(ir.IntType(64), LANES)

_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # adding this leaves the nearest whole number in the low bits

USUAL_RATES = (-0.01, 0.16)
_QUARTER = (
    0.2500000000000018,
    -0.09375000000128762,
    0.054687499986081335,
    -0.037597644815078685,
    0.028197623185102962,
    -0.02230880305734881,
    0.018146142029957443,
    -0.01407088571442346,
    0.007619355826941776,
)
"""The polynomial that meets the quarterly rate over the yearly one at Chebyshev's points of `USUAL_RATES`."""


def constant(number: float) -> Value:
    return ir.Constant(VECTOR, [float(number)] * LANES)


def _bits(number: int) -> Value:
    return ir.Constant(_BITS, [number] * LANES)


def spread(builder: Builder, number: Value) -> Value:
    """One number in every lane."""
    one = builder.insert_element(ir.Constant(VECTOR, ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(ir.IntType(32), LANES), [0] * LANES))


def first(builder: Builder, x: Value) -> Value:
    return builder.extract_element(x, ir.IntType(32)(0))


def any_of(builder: Builder, mask: Value) -> Value:
    return builder.icmp_unsigned("!=", builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(LANES)(0))


def any_nan(builder: Builder, x: Value) -> Value:
    """One comparison serves two lanes."""
    half = LANES // 2
    places = (ir.Constant(ir.VectorType(ir.IntType(32), half), list(range(n, n + half))) for n in (0, half))
    either = builder.fcmp_unordered("uno", *(builder.shuffle_vector(x, x, own) for own in places))
    return builder.icmp_unsigned("!=", builder.bitcast(either, ir.IntType(half)), ir.IntType(half)(0))


def _built_in(builder: Builder, name: str, x: Value) -> Value:
    name = f"llvm.{name}.v{LANES}f64"
    function = builder.module.globals.get(name) or ir.Function(builder.module, ir.FunctionType(VECTOR, [VECTOR]), name)
    return builder.call(function, [x])


def sqrt(builder: Builder, x: Value) -> Value:
    return _built_in(builder, "sqrt", x)


def absolute(builder: Builder, x: Value) -> Value:
    return _built_in(builder, "fabs", x)


def lesser(builder: Builder, a: Value, b: Value) -> Value:
    """The lesser, or `a` where either is not a number."""
    return builder.select(builder.fcmp_ordered("<", b, a), b, a)


def greater(builder: Builder, a: Value, b: Value) -> Value:
    """The greater, or `a` where either is not a number."""
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def override(builder: Builder, result: Value, x: Value, comparison: str, bound: float, then: float) -> Value:
    """The result, but `then` in the lanes where `x` compares so with the bound."""
    return builder.select(builder.fcmp_ordered(comparison, x, constant(bound)), constant(then), result)


def _polynomial(builder: Builder, x: Value, coefficients: Sequence[float]) -> Value:
    """Lowest power first. Pairing the terms lets the processor work on several at a time."""
    terms = [constant(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = [builder.fadd(low, builder.fmul(high, x)) for low, high in zip(terms[::2], terms[1::2], strict=False)]
        terms, x = pairs + terms[2 * len(pairs) :], builder.fmul(x, x)
    return terms[0]


def exp(builder: Builder, x: Value) -> Value:
    """2^k exp(r), where x = k ln 2 + r and r is small."""
    rounded = builder.fadd(builder.fmul(x, constant(1 / math.log(2))), constant(_ROUNDER))
    k = builder.fsub(rounded, constant(_ROUNDER))
    r = builder.fsub(builder.fsub(x, builder.fmul(k, constant(_LN2_HIGH))), builder.fmul(k, constant(_LN2_LOW)))
    series = _polynomial(builder, r, [1 / math.factorial(n) for n in range(1, 13)])
    two_to_k = builder.shl(builder.add(builder.bitcast(rounded, _BITS), _bits(1023)), _bits(52))
    result = builder.fmul(builder.fadd(constant(1), builder.fmul(r, series)), builder.bitcast(two_to_k, VECTOR))
    return override(builder, override(builder, result, x, "<", -708, 0), x, ">", 709, math.inf)


def log(builder: Builder, x: Value) -> Value:
    """k ln 2 + 2 artanh((m - 1) / (m + 1)), where x = 2^k m and m is near 1."""
    root_half = 0x3FE6A09E667F3BCD
    shifted = builder.add(builder.bitcast(x, _BITS), _bits((1023 << 52) - root_half))
    m = builder.bitcast(builder.add(builder.and_(shifted, _bits(2**52 - 1)), _bits(root_half)), VECTOR)
    exponent = builder.bitcast(builder.or_(builder.lshr(shifted, _bits(52)), _bits(0x433 << 52)), VECTOR)
    k = builder.fsub(exponent, constant(2.0**52 + 1023))
    s = builder.fdiv(builder.fsub(m, constant(1)), builder.fadd(m, constant(1)))
    series = _polynomial(builder, builder.fmul(s, s), [2 / n for n in range(1, 21, 2)])
    result = builder.fadd(builder.fmul(k, constant(math.log(2))), builder.fmul(s, series))
    result = builder.select(builder.fcmp_ordered("<", x, constant(math.inf)), result, x)
    return override(builder, override(builder, result, x, "==", 0, -math.inf), x, "<", 0, math.nan)


def quarter_rate(builder: Builder, rate: Value) -> Value:
    """(1 + rate)^(1/4) - 1 for a rate among `USUAL_RATES`. It leaves the processor's slow divider free for lapses."""
    result = builder.fmul(rate, constant(_QUARTER[-1]))
    for coefficient in reversed(_QUARTER[:-1]):
        result = builder.fmul(rate, builder.fadd(result, constant(coefficient)))
    return result
