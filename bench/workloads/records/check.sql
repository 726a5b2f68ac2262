SELECT format('the records show %s updates after %s transactions', sum(version), :transactions)
FROM records HAVING sum(version) IS DISTINCT FROM :transactions;
