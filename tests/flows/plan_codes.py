"""A company of many plan codes, written two ways: with a workbook of tables, and product by product."""

import numpy as np
import openpyxl
import pandas as pd
import yaml

LAPSE = "3% + 4 * max(market_rate - credited_rate - 0.5%, 0) - 0.2 * surrender_charge"
WITHDRAWALS = {"Q": (0.0165, 0.0235, 0.048), "NQ": (0.016, 0.016, 0.02)}
FACTORS = {"M": (1.1, 1.0), "F": (1.3, 1.15)}

WITH_TABLES = f"""
tables:
  plans:       {{path: assumptions.xlsx, sheet: Plans, keys: [plan]}}
  charges:     {{path: assumptions.xlsx, sheet: Charges, keys: [plan], across: policy_year}}
  withdrawals: {{path: assumptions.xlsx, sheet: Withdrawals, keys: [tax_status, age]}}
  factors:     {{path: assumptions.xlsx, sheet: Mortality, keys: [age], across: sex}}
products:
  MYGA:
    kind: deferred-annuity
    segment: S
    guarantee_years: plans.guarantee_years
    renewal: {{years: plans.guarantee_years, surrender_charge: charges}}
    surrender_charge: charges
    free_withdrawal: plans.free_withdrawal
    partial_withdrawal: 1.1 * withdrawals
    market_rate: ust(5) + 0.5%
    crediting: earned_rate - plans.spread
    lapse: {LAPSE}
    shock_lapse: plans.shock_lapse
    shock_at: guarantee-end
    mortality: factors * 0.004 * 1.09^(age - 60)
    expenses: {{per_policy: plans.expense, inflation: 2%}}
"""

COMMON = """format: 1
company: {name: Many Plans Life, synthetic: true}
valuation_date: 2025-12-31
inputs:
  assets: assets.csv
  inforce:
    path: inforce.csv
    INFORCE
scenarios:
  generate: {model: new-york-7, curve: {3m: 4%, 1y: 4%, 5y: 4.2%, 20y: 4.8%}}
projection: {step: annual, years: 8, run_off_check: false}
sensitivities: {}
"""


def plans(count):
    random = np.random.default_rng(14)
    return pd.DataFrame(
        {
            "Plan Code": [f"MG{number:03}" for number in range(count)],
            "Guarantee Years": random.integers(3, 9, count),
            "Free Withdrawal": random.choice([0, 0.05, 0.1], count),
            "Spread": random.integers(80, 200, count) / 10_000,
            "Shock Lapse": random.integers(30, 70, count) / 100,
            "Expense": random.integers(40, 120, count),
        }
    )


def charges(years):
    return [max(9 - year, 0) / 100 if year < years else 0 for year in range(10)]


def _workbook(terms, file):
    sheets = {
        "Plans": [list(terms), *terms.to_numpy(object).tolist()],
        "Charges": [["PLAN_CD", *range(1, 11)], *([plan, *charges(years)] for plan, years, *_ in terms.to_numpy())],
        "Withdrawals": [["Tax Status", "Attained Age", "Rate"]]
        + [
            [status, band, rate]
            for status, rates in WITHDRAWALS.items()
            for band, rate in zip(["64 and under", "65-74", "75+"], rates, strict=True)
        ],
        "Mortality": [["Age", "Male", "Female"], *zip(["<70", "70+"], *FACTORS.values(), strict=True)],
    }
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [[f"{name}, as approved"], [], *rows]:
            sheet.append(row)
        for cell in (cell for row in sheet for cell in row if isinstance(cell.value, float)):
            cell.number_format = "0.00%"
    book.save(file)


def _written_out(terms):
    products = {}
    for plan, years, free, spread, shock, expense in terms.to_numpy(object).tolist():
        for status, (young, middle, old) in WITHDRAWALS.items():
            for sex, (before, after) in FACTORS.items():
                products[f"{plan} {status} {sex}"] = {
                    "kind": "deferred-annuity",
                    "segment": "S",
                    "guarantee_years": years,
                    "reset_years": years,
                    "surrender_charge": charges(years)[:years] * (40 // years + 1),
                    "free_withdrawal": free,
                    "partial_withdrawal": f"1.1 * if(age < 65, {young}, if(age < 75, {middle}, {old}))",
                    "market_rate": "ust(5) + 0.5%",
                    "crediting": f"earned_rate - {spread}",
                    "lapse": LAPSE,
                    "shock_lapse": shock,
                    "shock_at": "guarantee-end",
                    "mortality": f"if(age < 70, {before}, {after}) * 0.004 * 1.09^(age - 60)",
                    "expenses": {"per_policy": expense, "inflation": 0.02},
                }
    return yaml.safe_dump({"products": products})


def write_company(folder, plan_codes=35, policies=700):
    """Gives the project file with tables, and the one written out."""
    random, terms = np.random.default_rng(35), plans(plan_codes)
    rows = pd.DataFrame(
        {
            "id": [f"POLICY-{number}" for number in range(policies)],
            "PLAN_CD": np.resize(terms["Plan Code"], policies),
            "QUAL_IND": random.choice(list(WITHDRAWALS), policies),
            "sex": random.choice(list(FACTORS), policies),
            "issue_age": random.integers(50, 80, policies),
            "issue_date": pd.Timestamp("2025-12-15") - pd.to_timedelta(random.integers(0, 3000, policies), "D"),
            "reserve": random.integers(20_000, 200_000, policies),
            "credited_rate": [f"{rate}%" for rate in random.integers(250, 500, policies) / 100],
            "guaranteed_rate": "1%",
        }
    )
    rows.assign(
        account_value=rows["reserve"], CELL=rows["PLAN_CD"] + " " + rows["QUAL_IND"] + " " + rows["sex"]
    ).to_csv(folder / "inforce.csv", index=False)
    held = int(1.1 * rows["reserve"].sum())
    (folder / "assets.csv").write_text(
        f"id,segment,kind,designation,par,book_value,fair_value,coupon,maturity\nB,S,bond,1.F,{held},{held},{held},5%,2040-12-31\n"
    )
    _workbook(terms, folder / "assumptions.xlsx")
    keyed = (
        "columns: {product: null}\n    defaults: {product: MYGA}\n    attributes: {plan: PLAN_CD, tax_status: QUAL_IND}"
    )
    (folder / "project.yaml").write_text(COMMON.replace("INFORCE", keyed) + WITH_TABLES)
    (folder / "written.yaml").write_text(COMMON.replace("INFORCE", "columns: {product: CELL}") + _written_out(terms))
    return folder / "project.yaml", folder / "written.yaml"
