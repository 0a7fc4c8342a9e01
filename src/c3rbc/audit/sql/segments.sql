-- Each segment's reserves, its charge alone, and its part in the tested charge.

CREATE TABLE allocated AS
WITH worst_years AS (
    SELECT scenario, first(year ORDER BY present_value, year) AS year FROM recomputed.surplus_paths GROUP BY scenario
)
SELECT segment, year_end_scale * fsum(together.weight * CASE
    WHEN measured_charge = 0 THEN 0
    WHEN aggregation = 'scores' THEN alone.score
    WHEN together.score <> 0 THEN -present_value
    ELSE 0
END) AS allocated_charge
FROM choices, test, worst_years
JOIN recomputed.segment_paths USING (scenario, year)
JOIN recomputed.segment_scores AS alone USING (scenario, segment)
JOIN recomputed.scenario_scores AS together USING (scenario)
GROUP BY segment, year_end_scale;

CREATE TABLE recomputed.segment_charges AS
SELECT segment, standalone_charge, allocated_charge, standalone_charge - allocated_charge AS aggregation_credit
FROM standalone
JOIN allocated USING (segment);
