\if :reads
\set key permute(random_zipfian(0, :rows - 1, 1.01), :rows, 1)
SELECT negated, fields FROM records WHERE key = :key \gset
\if :negated <> -:key
SELECT wrong_result('a read returned another record');
\endif
\endif
\if :updates
\set key permute(random_zipfian(0, :rows - 1, 1.01), :rows, 1)
UPDATE records SET version = version + 1, fields = filler(version, 100) || substr(fields, 101)
WHERE key = :key;
\endif
