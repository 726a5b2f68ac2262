-- With as many clients as warehouses, each keeps to its own; fewer share them all out.
\set w 1 + (:client_id + :clients * random(0, :warehouses - 1)) % :warehouses
\set seed random(0, 1000000000) / 1000000000.0
\set mix random(1, 100)
\if :mix <= 45
BEGIN;
SELECT new_order(:w, :seed) AS total \gset
\if :total < 0
ROLLBACK;
\else
COMMIT;
\endif
\elif :mix <= 88
SELECT payment(:w, :seed);
\elif :mix <= 92
SELECT * FROM order_status(:w, :seed);
\elif :mix <= 96
SELECT delivery(:w, :seed);
\else
SELECT stock_level(:w, :seed);
\endif
