-- An index scan uses no buffer ring, so the pool alone must keep it from flushing the hot pages.
\if random(1, 500) = 1
\set length :rows / 50
\set first random(0, :rows - :length)
\else
\set length 1
\set first permute(random_zipfian(0, :rows - 1, 1.01), :rows, 1)
\endif
\set last :first + :length - 1
SELECT count(*) AS found FROM records WHERE key BETWEEN :first AND :last AND negated = -key \gset
\if :found <> :length
SELECT wrong_result('a range lacks records');
\endif
