-- The nine tables of TPC-C, with :warehouses, :items, and :customers in each district.

CREATE TABLE warehouse (
    w_id int, w_ytd numeric(14, 2), w_tax numeric(4, 4), w_name text, w_address text);
CREATE TABLE district (
    d_w_id int, d_id int, d_next_o_id int, d_ytd numeric(14, 2), d_tax numeric(4, 4),
    d_name text, d_address text);
CREATE TABLE customer (
    c_w_id int, c_d_id int, c_id int, c_payment_cnt int, c_delivery_cnt int, c_since timestamp,
    c_discount numeric(4, 4), c_credit_lim numeric(12, 2), c_balance numeric(12, 2),
    c_ytd_payment numeric(12, 2), c_credit char(2), c_first text, c_middle char(2), c_last text,
    c_address text, c_phone char(16), c_data text);
CREATE TABLE history (
    h_c_w_id int, h_c_d_id int, h_c_id int, h_w_id int, h_d_id int, h_date timestamp,
    h_amount numeric(6, 2), h_data text);
CREATE TABLE orders (
    o_w_id int, o_d_id int, o_id int, o_c_id int, o_carrier_id int, o_ol_cnt int,
    o_entry_d timestamp, o_all_local boolean);
CREATE TABLE new_order (no_w_id int, no_d_id int, no_o_id int);
CREATE TABLE order_line (
    ol_w_id int, ol_d_id int, ol_o_id int, ol_number int, ol_i_id int, ol_supply_w_id int,
    ol_delivery_d timestamp, ol_quantity int, ol_amount numeric(6, 2), ol_dist_info char(24));
CREATE TABLE item (i_id int, i_im_id int, i_price numeric(5, 2), i_name text, i_data text);
-- s_dist is the ten districts' 24 characters, end to end.
CREATE TABLE stock (
    s_w_id int, s_i_id int, s_quantity int, s_ytd int, s_order_cnt int, s_remote_cnt int,
    s_dist text, s_data text);

CREATE FUNCTION nurand(a int, low int, high int) RETURNS int LANGUAGE sql
RETURN ((random(0, a) | random(low, high)) + a / 3) % (high - low + 1) + low;

CREATE FUNCTION syllable(digit int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN ('{BAR,OUGHT,ABLE,PRI,PRES,ESE,ANTI,CALLY,ATION,EING}'::text[])[digit + 1];

CREATE FUNCTION last_name(number int) RETURNS text LANGUAGE sql IMMUTABLE
RETURN syllable(number / 100) || syllable(number / 10 % 10) || syllable(number % 10);

CREATE FUNCTION random_last_name() RETURNS text LANGUAGE sql
RETURN last_name(nurand(255, 0, least(999, :customers - 1)));

CREATE FUNCTION random_item() RETURNS int LANGUAGE sql RETURN nurand(8191, 1, :items);

CREATE FUNCTION random_customer() RETURNS int LANGUAGE sql RETURN nurand(1023, 1, :customers);

CREATE FUNCTION other_warehouse(home int) RETURNS int LANGUAGE sql
RETURN (home - 1 + random(1, :warehouses - 1)) % :warehouses + 1;

\set delivered (:customers * 7 / 10)
\set loaded '''2020-01-01''::timestamp'

INSERT INTO warehouse
SELECT w, 100 * :customers, random(0, 0.2000), filler(w, 8), filler(w, 56)
FROM generate_series(1, :warehouses) w;

INSERT INTO district
SELECT w_id, d, :customers + 1, 10 * :customers, random(0, 0.2000), filler(d, 8), filler(d, 56)
FROM warehouse, generate_series(1, 10) d ORDER BY 1, 2;

INSERT INTO item
SELECT i, random(1, 10000), random(1.00, 100.00), filler(i, 14 + i % 11), filler(i, 26 + i % 25)
FROM generate_series(1, :items) i;

INSERT INTO stock
SELECT w_id, i, random(10, 100), 0, 0, 0, filler(i, 240), filler(i, 26 + i % 25)
FROM (SELECT w_id, generate_series(1, :items) i FROM warehouse) s;

CREATE TEMP VIEW slots AS SELECT d_w_id w, d_id d, generate_series(1, :customers) n FROM district;

INSERT INTO customer
SELECT w, d, n, 1, 0, :loaded, random(0, 0.5000), 50000, -10, 10,
    CASE WHEN random() < 0.1 THEN 'BC' ELSE 'GC' END, filler(n, 8 + n % 9), 'OE',
    CASE WHEN n <= 1000 THEN last_name(n - 1) ELSE random_last_name() END,
    filler(n, 56), filler(n, 16), filler(n, 300 + n % 201)
FROM slots;

INSERT INTO history SELECT w, d, n, w, d, :loaded, 10, filler(n, 12 + n % 13) FROM slots;

INSERT INTO orders
SELECT w, d, n, row_number() OVER (PARTITION BY w, d ORDER BY random()),
    CASE WHEN n <= :delivered THEN random(1, 10) END, random(5, 15), :loaded, true
FROM slots ORDER BY w, d, n;

INSERT INTO new_order SELECT o_w_id, o_d_id, o_id FROM orders WHERE o_carrier_id IS NULL;

INSERT INTO order_line
SELECT o_w_id, o_d_id, o_id, line, random(1, :items), o_w_id,
    CASE WHEN o_id <= :delivered THEN o_entry_d END, 5,
    CASE WHEN o_id <= :delivered THEN 0 ELSE random(0.01, 9999.99) END, filler(0, 24)
FROM (SELECT *, generate_series(1, o_ol_cnt) line FROM orders) o;

ALTER TABLE warehouse ADD PRIMARY KEY (w_id);
ALTER TABLE district ADD PRIMARY KEY (d_w_id, d_id);
ALTER TABLE customer ADD PRIMARY KEY (c_w_id, c_d_id, c_id);
ALTER TABLE orders ADD PRIMARY KEY (o_w_id, o_d_id, o_id);
ALTER TABLE new_order ADD PRIMARY KEY (no_w_id, no_d_id, no_o_id);
ALTER TABLE order_line ADD PRIMARY KEY (ol_w_id, ol_d_id, ol_o_id, ol_number);
ALTER TABLE item ADD PRIMARY KEY (i_id);
ALTER TABLE stock ADD PRIMARY KEY (s_w_id, s_i_id);
CREATE INDEX ON customer (c_w_id, c_d_id, c_last, c_first);
CREATE INDEX ON orders (o_w_id, o_d_id, o_c_id, o_id);

\ir transactions.sql
