"""The model in heavylight, vectorised over policies as in that package's own examples, a scenario at a time."""

import heavylight
import numpy as np

from benchmarks.peers.annuity import EXPENSE_RATE, RESULTS, STEPS, Book

POLICIES_IN_BLOCK = 8192


class Annuity(heavylight.Model):
    """Takes `book`, `deaths`, `charges` and `market`. Step t runs from time t to time t + 1."""

    def credited_rate(self, t):
        so_far = self.book.credited_rate if t == 0 else self.credited_rate(t - 1)
        return np.maximum(0.75 * so_far + 0.25 * self.market[t], self.book.guaranteed_rate)

    def opening_account(self, t):
        return self.book.account_value if t == 0 else self.closing_account(t - 1)

    def grown_account(self, t):
        return self.opening_account(t) * np.sqrt(np.sqrt(1 + self.credited_rate(t)))

    def closing_account(self, t):
        gap = self.market[t + 1] - self.credited_rate(t)
        staying = np.clip(0.85 - 200 * gap * np.abs(gap) + 3 * self.charges[t], 0.4, 0.97)
        return self.surviving_account(t) * np.sqrt(np.sqrt(staying))

    def surviving_account(self, t):
        return self.grown_account(t) * (1 - self.deaths[t])

    def opening_total(self, t):
        return self.book.account_value.sum() if t == 0 else self.account_value(t - 1)

    def expenses(self, t):
        return self.opening_total(t) * EXPENSE_RATE / 4

    def interest_credited(self, t):
        return self.grown_account(t).sum() - self.opening_total(t)

    def death_benefits(self, t):
        return self.grown_account(t) @ self.deaths[t]

    def surrenders(self, t):
        return (self.surviving_account(t) - self.closing_account(t)) @ (1 - self.charges[t])

    def account_value(self, t):
        return self.closing_account(t).sum()


def project(book: Book, market: np.ndarray) -> np.ndarray:
    results = np.zeros((len(market), STEPS, len(RESULTS)))
    for first in range(0, len(book.account_value), POLICIES_IN_BLOCK):
        block = book.select(slice(first, first + POLICIES_IN_BLOCK))
        deaths, charges = block.decrements()
        for scenario, path in enumerate(market):
            model = Annuity(book=block, deaths=deaths, charges=charges, market=path, proj_len=STEPS)
            results[scenario] += np.transpose([getattr(model, name).values for name in RESULTS])
            vars(model).clear()  # The model refers to itself, so its arrays would wait for the garbage collector.
    return results
