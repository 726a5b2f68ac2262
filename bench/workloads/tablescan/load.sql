-- Two tables of :rows rows, each with 128 bytes of data.
CREATE TABLE scanned_1 AS SELECT id, filler(id, 123) FROM generate_series(1, :rows) id;
CREATE TABLE scanned_2 AS TABLE scanned_1;
