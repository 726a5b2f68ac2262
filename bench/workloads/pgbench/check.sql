SELECT 'accounts, tellers, branches and history disagree on the balance'
FROM (VALUES
    ((SELECT sum(abalance) FROM pgbench_accounts)),
    ((SELECT sum(tbalance) FROM pgbench_tellers)),
    ((SELECT sum(bbalance) FROM pgbench_branches)),
    ((SELECT coalesce(sum(delta), 0) FROM pgbench_history))) sums (balance)
HAVING count(DISTINCT balance) <> 1;

SELECT format('the history has %s rows after %s transactions', count(*), :transactions)
FROM pgbench_history HAVING count(*) <> :transactions;
