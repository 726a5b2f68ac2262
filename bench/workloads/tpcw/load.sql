-- A bookshop after TPC-W, with :items books and :customers customers.

CREATE TABLE author (a_id int, a_name text, a_bio text);
CREATE TABLE item (
    i_id int, i_a_id int, i_subject int, i_published date, i_stock int, i_cost numeric(6, 2),
    i_related int[], i_title text, i_description text);
CREATE TABLE customer (c_id int, c_spent numeric(14, 2), c_name text, c_address text, c_data text);
CREATE TABLE orders (o_id serial, o_c_id int, o_total numeric(10, 2), o_shipping text);
CREATE TABLE order_line (
    ol_o_id int, ol_number int, ol_i_id int, ol_quantity int, ol_comment text);

INSERT INTO author
SELECT a, filler(a, 16), filler(a, 125 + a % 376) FROM generate_series(1, :items / 4) a;

INSERT INTO item
SELECT i, random(1, :items / 4), random(1, 24), date '2000-01-01' + random(0, 9000), 0,
    random(1.00, 99.99),
    ARRAY[random(1, :items), random(1, :items), random(1, :items), random(1, :items),
          random(1, :items)],
    filler(i, 14 + i % 47), filler(i, 100 + i % 401)
FROM generate_series(1, :items) i;

INSERT INTO customer
SELECT c, 0, filler(c, 24), filler(c, 80), filler(c, 100 + c % 401)
FROM generate_series(1, :customers) c;

-- Past orders are free and hold nothing, so that stock and takings count the run's alone.
INSERT INTO orders (o_c_id, o_total, o_shipping)
SELECT random(1, :customers), 0, filler(o, 60) FROM generate_series(1, :customers * 9 / 10) o;

INSERT INTO order_line
SELECT o_id, line, random(1, :items), 0, filler(o_id, 20 + o_id % 81)
FROM (SELECT o_id, generate_series(1, 1 + o_id % 5) line FROM orders) o;

ALTER TABLE author ADD PRIMARY KEY (a_id);
ALTER TABLE item ADD PRIMARY KEY (i_id);
ALTER TABLE customer ADD PRIMARY KEY (c_id);
ALTER TABLE orders ADD PRIMARY KEY (o_id);
ALTER TABLE order_line ADD PRIMARY KEY (ol_o_id, ol_number);
CREATE INDEX ON author (a_name);
CREATE INDEX ON item (i_a_id);
CREATE INDEX ON item (i_title);
CREATE INDEX ON item (i_subject, i_published);
CREATE INDEX ON orders (o_c_id, o_id);

CREATE FUNCTION buy(buyer int, books int[], quantity int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    o int := nextval('orders_o_id_seq');
    book int;
    line int := 0;
    cost numeric;
    total numeric := 0;
BEGIN
    -- Books are locked in one order by all, which rules out deadlocks.
    FOREACH book IN ARRAY array_sort(books) LOOP
        UPDATE item SET i_stock = i_stock - quantity WHERE i_id = book
        RETURNING i_cost INTO STRICT cost;
        line := line + 1;
        total := total + cost * quantity;
        INSERT INTO order_line VALUES (o, line, book, quantity, filler(o, 60));
    END LOOP;
    INSERT INTO orders VALUES (o, buyer, total, filler(o, 60));
    UPDATE customer SET c_spent = c_spent + total WHERE c_id = buyer;
    RETURN o;
END $$;
