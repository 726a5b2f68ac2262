-- The statement of pgbench -S, on one of eight tables.
\set table random(1, 8)
\set aid random(1, :rows)
\if :table = 1
SELECT abalance FROM accounts_1 WHERE aid = :aid;
\elif :table = 2
SELECT abalance FROM accounts_2 WHERE aid = :aid;
\elif :table = 3
SELECT abalance FROM accounts_3 WHERE aid = :aid;
\elif :table = 4
SELECT abalance FROM accounts_4 WHERE aid = :aid;
\elif :table = 5
SELECT abalance FROM accounts_5 WHERE aid = :aid;
\elif :table = 6
SELECT abalance FROM accounts_6 WHERE aid = :aid;
\elif :table = 7
SELECT abalance FROM accounts_7 WHERE aid = :aid;
\elif :table = 8
SELECT abalance FROM accounts_8 WHERE aid = :aid;
\endif
