-- Nine reads in ten go to a twelfth of the table, which moves on after two reads per record in it.
\set hot :rows / 12
\set phase :step * :clients / (2 * :hot)
\set step :step + 1
\if random(1, 10) <= 9
\set key :phase * 5 % 12 * :hot + random(0, :hot - 1)
\else
\set key random(0, :rows - 1)
\endif
SELECT negated FROM records WHERE key = :key \gset
\if :negated <> -:key
SELECT wrong_result('a read returned another record');
\endif
