-- The five transactions.  Each draws its inputs from a seed given by pgbench, so runs repeat.

-- By last name 60% of the time, taking the middle one of the namesakes.
CREATE FUNCTION choose_customer(w int, d int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    surname text;
    namesakes int[];
BEGIN
    IF random() >= 0.6 THEN
        RETURN random_customer();
    END IF;
    surname := random_last_name();
    namesakes := ARRAY(
        SELECT c_id FROM customer
        WHERE c_w_id = w AND c_d_id = d AND c_last = surname ORDER BY c_first);
    RETURN namesakes[(cardinality(namesakes) + 1) / 2];
END $$;

-- Returns the total, or -1 for the 1% that end in an unknown item and must be rolled back.
CREATE FUNCTION new_order(w int, seed float8) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
    d int;
    c int;
    o int;
    item_ids int[];
    suppliers int[];
    quantity int;
    price numeric;
    dist_info text;
    district_tax numeric;
    factor numeric;
    total numeric := 0;
BEGIN
    PERFORM setseed(seed);
    d := random(1, 10);
    c := random_customer();
    -- Stock is locked in one order by all, which rules out deadlocks.
    SELECT array_agg(id ORDER BY id, supplier), array_agg(supplier ORDER BY id, supplier)
    INTO item_ids, suppliers
    FROM (SELECT random_item() id, CASE WHEN random() < 0.01 THEN other_warehouse(w) ELSE w END
          FROM generate_series(1, random(5, 15))) lines (id, supplier);
    IF random() < 0.01 THEN
        item_ids[cardinality(item_ids)] := 0;
    END IF;

    UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE d_w_id = w AND d_id = d
    RETURNING d_next_o_id - 1, d_tax INTO STRICT o, district_tax;
    SELECT (1 - c_discount) * (1 + w_tax + district_tax) INTO STRICT factor
    FROM warehouse, customer WHERE w_id = w AND c_w_id = w AND c_d_id = d AND c_id = c;
    INSERT INTO orders
    VALUES (w, d, o, c, NULL, cardinality(item_ids), localtimestamp, w = ALL (suppliers));
    INSERT INTO new_order VALUES (w, d, o);

    FOR line IN 1 .. cardinality(item_ids) LOOP
        SELECT i_price INTO price FROM item WHERE i_id = item_ids[line];
        IF NOT FOUND THEN
            RETURN -1;
        END IF;
        quantity := random(1, 10);
        UPDATE stock
        SET s_quantity = s_quantity - quantity + 91 * (s_quantity < quantity + 10)::int,
            s_ytd = s_ytd + quantity,
            s_order_cnt = s_order_cnt + 1,
            s_remote_cnt = s_remote_cnt + (s_w_id <> w)::int
        WHERE s_w_id = suppliers[line] AND s_i_id = item_ids[line]
        RETURNING substr(s_dist, 24 * d - 23, 24) INTO STRICT dist_info;
        INSERT INTO order_line VALUES (
            w, d, o, line, item_ids[line], suppliers[line], NULL, quantity, quantity * price,
            dist_info);
        total := total + quantity * price;
    END LOOP;
    RETURN round(total * factor, 2);
END $$;

CREATE FUNCTION payment(w int, seed float8) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
    d int;
    customer_w int := w;
    customer_d int;
    c int;
    amount numeric;
    warehouse_name text;
    district_name text;
    balance numeric;
BEGIN
    PERFORM setseed(seed);
    d := random(1, 10);
    customer_d := d;
    amount := random(1.00, 5000.00);
    IF random() < 0.15 THEN
        customer_w := other_warehouse(w);
        customer_d := random(1, 10);
    END IF;

    UPDATE warehouse SET w_ytd = w_ytd + amount WHERE w_id = w
    RETURNING w_name INTO STRICT warehouse_name;
    UPDATE district SET d_ytd = d_ytd + amount WHERE d_w_id = w AND d_id = d
    RETURNING d_name INTO STRICT district_name;
    c := choose_customer(customer_w, customer_d);
    UPDATE customer
    SET c_balance = c_balance - amount,
        c_ytd_payment = c_ytd_payment + amount,
        c_payment_cnt = c_payment_cnt + 1,
        c_data = CASE c_credit WHEN 'GC' THEN c_data
            ELSE left(concat_ws(' ', c, customer_d, customer_w, d, w, amount, c_data), 500) END
    WHERE c_w_id = customer_w AND c_d_id = customer_d AND c_id = c
    RETURNING c_balance INTO STRICT balance;
    INSERT INTO history VALUES (
        customer_w, customer_d, c, w, d, localtimestamp, amount,
        warehouse_name || '    ' || district_name);
    RETURN balance;
END $$;

CREATE FUNCTION order_status(w int, seed float8)
RETURNS TABLE (balance numeric, carrier int, item int, amount numeric, delivered timestamp)
LANGUAGE plpgsql AS $$
DECLARE
    d int;
    c int;
    o int;
BEGIN
    PERFORM setseed(seed);
    d := random(1, 10);
    c := choose_customer(w, d);
    SELECT c_balance INTO STRICT balance FROM customer WHERE c_w_id = w AND c_d_id = d AND c_id = c;
    SELECT o_id, o_carrier_id INTO STRICT o, carrier FROM orders
    WHERE o_w_id = w AND o_d_id = d AND o_c_id = c ORDER BY o_id DESC LIMIT 1;
    RETURN QUERY
        SELECT balance, carrier, ol_i_id, ol_amount, ol_delivery_d FROM order_line
        WHERE ol_w_id = w AND ol_d_id = d AND ol_o_id = o;
END $$;

CREATE FUNCTION delivery(w int, seed float8) RETURNS int LANGUAGE plpgsql AS $$
DECLARE
    carrier int;
    o int;
    c int;
    total numeric;
    delivered int := 0;
BEGIN
    PERFORM setseed(seed);
    carrier := random(1, 10);
    FOR d IN 1 .. 10 LOOP
        SELECT no_o_id INTO o FROM new_order
        WHERE no_w_id = w AND no_d_id = d ORDER BY no_o_id LIMIT 1 FOR UPDATE;
        CONTINUE WHEN NOT FOUND;
        DELETE FROM new_order WHERE no_w_id = w AND no_d_id = d AND no_o_id = o;
        UPDATE orders SET o_carrier_id = carrier WHERE o_w_id = w AND o_d_id = d AND o_id = o
        RETURNING o_c_id INTO STRICT c;
        WITH lines AS (
            UPDATE order_line SET ol_delivery_d = localtimestamp
            WHERE ol_w_id = w AND ol_d_id = d AND ol_o_id = o RETURNING ol_amount)
        SELECT sum(ol_amount) INTO total FROM lines;
        UPDATE customer SET c_balance = c_balance + total, c_delivery_cnt = c_delivery_cnt + 1
        WHERE c_w_id = w AND c_d_id = d AND c_id = c;
        delivered := delivered + 1;
    END LOOP;
    RETURN delivered;
END $$;

CREATE FUNCTION stock_level(w int, seed float8) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    d int;
    threshold int;
    next_order int;
BEGIN
    PERFORM setseed(seed);
    d := random(1, 10);
    threshold := random(10, 20);
    SELECT d_next_o_id INTO STRICT next_order FROM district WHERE d_w_id = w AND d_id = d;
    RETURN (
        SELECT count(*) FROM stock
        WHERE s_w_id = w AND s_quantity < threshold AND s_i_id = ANY (ARRAY(
            SELECT ol_i_id FROM order_line
            WHERE ol_w_id = w AND ol_d_id = d
                AND ol_o_id >= next_order - 20 AND ol_o_id < next_order)));
END $$;
