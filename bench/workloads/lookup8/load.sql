SELECT format('CREATE TABLE probed_%s AS SELECT id, -id AS negated FROM generate_series(0, %s) id',
        part, :rows - 1),
    format('ALTER TABLE probed_%s ADD PRIMARY KEY (id)', part)
FROM generate_series(1, 8) part \gexec
