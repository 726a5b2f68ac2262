-- Each client goes round and round its own share of the table, 100 records at a time.
\set share greatest(1, :rows / 100 / :clients)
\set first (:client_id * :share + :step % :share) % (:rows / 100) * 100
\set step :step + 1
SELECT count(*) AS found FROM records
WHERE key BETWEEN :first AND :first + 99 AND negated = -key \gset
\if :found <> 100
SELECT wrong_result('a range lacks records');
\endif
