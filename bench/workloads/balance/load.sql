-- A table for each of the paper's workloads, with one row a page.
SELECT format('CREATE UNLOGGED TABLE %I (id int, filler text) WITH (fillfactor = 10)', name),
    format('INSERT INTO %I SELECT id, repeat(''x'', 500) FROM generate_series(1, %s) id',
        name, pages)
FROM (VALUES ('random', :random), ('scan', :scan), ('jumps', :jumps), ('real', :real))
    tables (name, pages) \gexec
