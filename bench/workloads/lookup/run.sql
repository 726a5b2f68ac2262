-- The stride, a prime, puts successive probes on different heap and leaf pages.
-- OFFSET leaves the planner no choice but a nested loop.
\set first random(0, :rows - 1)
SELECT count(*) AS found FROM generate_series(1, 2000) probe, LATERAL (
    SELECT FROM probed WHERE id = (:first + probe * 7919) % :rows AND negated = -id
    OFFSET 0) matched \gset
\if :found <> 2000
SELECT wrong_result('a probe missed its row');
\endif
