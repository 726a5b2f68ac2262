-- As in YCSB, :rows records of about 1 kB.  Seven fit a page, with room to update one.
CREATE TABLE records (key int, negated int, version int, fields text) WITH (fillfactor = 90);
INSERT INTO records SELECT key, -key, 0, filler(key, 960) FROM generate_series(0, :rows - 1) key;
ALTER TABLE records ADD PRIMARY KEY (key);
