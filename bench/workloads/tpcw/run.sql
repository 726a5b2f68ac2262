\set book 1 + permute(random_zipfian(0, :items - 1, 1.01), :items, 1)
\set customer 1 + permute(random_exponential(0, :customers - 1, 5), :customers, 2)
\set subject random(1, 24)
\set mix random(1, 100)
\if :mix <= 25
-- Home page
SELECT c_name, related.i_title FROM customer, item, item related
WHERE c_id = :customer AND item.i_id = :book AND related.i_id = ANY (item.i_related);
\elif :mix <= 55
-- Product detail
SELECT i_title AS title, i_description, i_cost, a_name FROM item JOIN author ON a_id = i_a_id
WHERE i_id = :book \gset
\elif :mix <= 67
-- Search by title
SELECT i_title, a_name FROM item JOIN author ON a_id = i_a_id
WHERE i_title >= filler(:book, 4) ORDER BY i_title LIMIT 10;
\elif :mix <= 77
-- Search by author
SELECT i_title, a_name
FROM (SELECT * FROM author WHERE a_name >= filler(:book, 4) ORDER BY a_name LIMIT 3) found
JOIN item ON i_a_id = a_id;
\elif :mix <= 85
-- New products
SELECT i_title, a_name FROM item JOIN author ON a_id = i_a_id
WHERE i_subject = :subject ORDER BY i_published DESC LIMIT 20;
\elif :mix <= 87
-- Best sellers
SELECT i_title, count(*)
FROM (SELECT ol_i_id FROM order_line ORDER BY ol_o_id DESC LIMIT 300) recent
JOIN item ON i_id = ol_i_id
WHERE i_subject = :subject GROUP BY i_id ORDER BY 2 DESC LIMIT 20;
\elif :mix <= 95
-- The customer's last order
SELECT o_total, i_title, ol_quantity
FROM (SELECT * FROM orders WHERE o_c_id = :customer ORDER BY o_id DESC LIMIT 1) latest
JOIN order_line ON ol_o_id = o_id JOIN item ON i_id = ol_i_id;
\else
\set second 1 + permute(random_zipfian(0, :items - 1, 1.01), :items, 1)
\set third random(1, :items)
\set quantity random(1, 5)
SELECT buy(:customer, ARRAY[:book, :second, :third]::int[], :quantity);
\endif
