"""The model as a bare Numba loop, which stands for the machine's limit.

The formulas are written in, fast-math is on, and the inner loop runs in vector registers over a block of policies that
stays in the cache. Its four square roots a step are what bound it.
"""

from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from benchmarks.peers.annuity import EXPENSE_RATE, RESULTS, STEPS, Book

POLICIES_IN_BLOCK = 1024


@numba.njit(nogil=True, fastmath=True, error_model="numpy")
def _step(account, credited, guaranteed, deaths, charges, opening_market, closing_market):
    grown_total = death_benefits = surrenders = closing_total = 0.0
    for policy in range(len(account)):
        rate = max(0.75 * credited[policy] + 0.25 * opening_market, guaranteed[policy])
        grown = account[policy] * np.sqrt(np.sqrt(1 + rate))
        died = grown * deaths[policy]
        gap = closing_market - rate
        staying = min(max(0.85 - 200 * gap * abs(gap) + 3 * charges[policy], 0.4), 0.97)
        closing = (grown - died) * np.sqrt(np.sqrt(staying))
        grown_total += grown
        death_benefits += died
        surrenders += (grown - died - closing) * (1 - charges[policy])
        closing_total += closing
        account[policy], credited[policy] = closing, rate
    return grown_total, death_benefits, surrenders, closing_total


@numba.njit(nogil=True, fastmath=True, error_model="numpy")
def _add_block(book, deaths, charges, market, results):
    for scenario in range(len(market)):
        account, credited, path = book.account_value.copy(), book.credited_rate.copy(), market[scenario]
        opening = account.sum()
        for step in range(STEPS):
            grown, died, surrendered, closing = _step(
                account, credited, book.guaranteed_rate, deaths[step], charges[step], path[step], path[step + 1]
            )
            for place, amount in enumerate((opening * EXPENSE_RATE / 4, grown - opening, died, surrendered, closing)):
                results[scenario, step, place] += amount
            opening = closing


def project(book: Book, market: np.ndarray, threads: int) -> np.ndarray:
    starts = range(0, len(book.account_value), POLICIES_IN_BLOCK)

    def share(thread: int) -> np.ndarray:
        results = np.zeros((len(market), STEPS, len(RESULTS)))
        for first in starts[thread::threads]:
            block = book.select(slice(first, first + POLICIES_IN_BLOCK))
            _add_block(block, *block.decrements(), market, results)
        return results

    with ThreadPoolExecutor(threads) as pool:
        return sum(pool.map(share, range(threads)))
