SELECT line, filed.caption, round(filed.amount, 2) AS filed, round(found.amount, 2) AS recomputed,
    round(filed.amount - found.amount, 2) AS difference
FROM main.filing_lines AS filed
FULL JOIN recomputed.filing_lines AS found USING (line)
WHERE coalesce(filed.amount, found.amount) IS NOT NULL
ORDER BY filed.position;
