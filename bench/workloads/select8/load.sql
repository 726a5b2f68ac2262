-- pgbench_accounts, in eight parts. Partitions would add the cost of pruning to every statement.
SELECT format('CREATE TABLE accounts_%s AS SELECT aid, 1 AS bid, 0 AS abalance,
        ''''::char(84) AS filler FROM generate_series(1, %s) aid', part, :rows),
    format('ALTER TABLE accounts_%s ADD PRIMARY KEY (aid)', part)
FROM generate_series(1, 8) part \gexec
