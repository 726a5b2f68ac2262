\if random(1, 2) = 1
SELECT sum(id) AS total FROM scanned_1 \gset
\else
SELECT sum(id) AS total FROM scanned_2 \gset
\endif
\if :total <> :rows * (:rows + 1) / 2
SELECT wrong_result('a scan did not see every row once');
\endif
