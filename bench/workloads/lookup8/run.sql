-- As lookup, but each probe goes to another of eight tables than the one before.
\set first random(0, :rows - 1)
SELECT count(*) AS found
FROM (SELECT (:first + probe * 7919) % :rows AS key FROM generate_series(1, 250) probe OFFSET 0) keys,
    LATERAL (SELECT FROM probed_1 WHERE id = key AND negated = -id OFFSET 0) matched_1,
    LATERAL (SELECT FROM probed_2 WHERE id = key AND negated = -id OFFSET 0) matched_2,
    LATERAL (SELECT FROM probed_3 WHERE id = key AND negated = -id OFFSET 0) matched_3,
    LATERAL (SELECT FROM probed_4 WHERE id = key AND negated = -id OFFSET 0) matched_4,
    LATERAL (SELECT FROM probed_5 WHERE id = key AND negated = -id OFFSET 0) matched_5,
    LATERAL (SELECT FROM probed_6 WHERE id = key AND negated = -id OFFSET 0) matched_6,
    LATERAL (SELECT FROM probed_7 WHERE id = key AND negated = -id OFFSET 0) matched_7,
    LATERAL (SELECT FROM probed_8 WHERE id = key AND negated = -id OFFSET 0) matched_8 \gset
\if :found <> 250
SELECT wrong_result('a probe missed its row');
\endif
