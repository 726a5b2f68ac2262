-- The statement of pgbench -S, with popular accounts scattered over the table.
\set accounts 100000 * :scale
\set aid 1 + permute(random_zipfian(0, :accounts - 1, 1.01), :accounts, 1)
SELECT abalance FROM pgbench_accounts WHERE aid = :aid \gset
