CREATE TABLE probed AS SELECT id, -id AS negated FROM generate_series(0, :rows - 1) id;
ALTER TABLE probed ADD PRIMARY KEY (id);
