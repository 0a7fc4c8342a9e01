"""The model in NumPy: blocks that stay in the processor's cache, arithmetic in place, and sums as matrix products."""

import numpy as np

from benchmarks.peers.annuity import EXPENSE_RATE, RESULTS, STEPS, Book

POLICIES_IN_BLOCK, SCENARIOS_IN_BLOCK = 1024, 16


def _add_block(book: Book, deaths: np.ndarray, charges: np.ndarray, market: np.ndarray, results: np.ndarray) -> None:
    expenses, interest, death_benefits, surrenders, closing = np.moveaxis(results, 2, 0)
    account = np.tile(book.account_value, (len(market), 1))
    credited = np.tile(book.credited_rate, (len(market), 1))
    work, gap, ones = np.empty_like(account), np.empty_like(account), np.ones(account.shape[1])
    opening = account @ ones
    for step in range(STEPS):
        expenses[:, step] += opening * (EXPENSE_RATE / 4)
        credited *= 0.75
        credited += 0.25 * market[:, step, None]
        np.maximum(credited, book.guaranteed_rate, out=credited)
        np.add(credited, 1, out=work)
        account *= np.sqrt(np.sqrt(work, out=work), out=work)
        interest[:, step] += account @ ones - opening
        death_benefits[:, step] += account @ deaths[step]
        account *= 1 - deaths[step]

        np.subtract(market[:, step + 1, None], credited, out=gap)
        np.abs(gap, out=work)
        work *= gap
        work *= -200
        work += 0.85 + 3 * charges[step]
        np.clip(work, 0.4, 0.97, out=work)
        paid = 1 - charges[step]
        if_all_left = account @ paid
        account *= np.sqrt(np.sqrt(work, out=work), out=work)
        surrenders[:, step] += if_all_left - account @ paid
        opening = account @ ones
        closing[:, step] += opening


def project(book: Book, market: np.ndarray) -> np.ndarray:
    results = np.zeros((len(market), STEPS, len(RESULTS)))
    for first_policy in range(0, len(book.account_value), POLICIES_IN_BLOCK):
        block = book.select(slice(first_policy, first_policy + POLICIES_IN_BLOCK))
        deaths, charges = block.decrements()
        for first in range(0, len(market), SCENARIOS_IN_BLOCK):
            chosen = slice(first, first + SCENARIOS_IN_BLOCK)
            _add_block(block, deaths, charges, market[chosen], results[chosen])
    return results
