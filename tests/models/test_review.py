from datetime import date

import numpy as np
import pandas as pd

from c3rbc.models.review import ROWS_NAMED, Review, Rows


def test_rows_that_are_not_named_stay_with_their_own_file():
    files = ["a.csv"] * (ROWS_NAMED + 5) + ["b.csv"] * 30
    frame = pd.DataFrame({"source_file": files, "source_row": range(2, len(files) + 2), "reserve": 10.0})
    review = Review(date(2025, 12, 31))
    Rows(frame, "reserve", review).report("warning", "odd", np.ones(len(files), bool), "reserve", "It is odd.")
    rest = [(found.file, found.rows, found.amount) for found in review.findings[ROWS_NAMED:]]
    assert rest == [("a.csv", 5, 50), ("b.csv", 30, 300)]


def test_a_blank_is_among_no_values():
    frame = pd.DataFrame({"form": pd.array(["life", None, "joint", "life"], "str"), "timing": None})
    rows = Rows(frame, "reserve", Review(date(2025, 12, 31)))
    assert rows.among("form", "life", "certain").tolist() == [True, False, False, True]
    assert rows.among("form", "joint").tolist() == [False, False, True, False]
    assert not rows.among("form").any()
    assert rows.among("timing", "advance").tolist() == [False] * 4
