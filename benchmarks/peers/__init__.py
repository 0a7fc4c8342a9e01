"""One deferred-annuity model in c3rbc, NumPy, heavylight and a bare Numba loop, which must agree on the answer."""
