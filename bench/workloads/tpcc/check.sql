-- TPC-C's consistency conditions 1 to 4.  A district with no new orders is exempt from their part.

SELECT format('condition 1: warehouse %s and its districts disagree on the year''s takings', w_id)
FROM warehouse
WHERE w_ytd IS DISTINCT FROM (SELECT sum(d_ytd) FROM district WHERE d_w_id = w_id);

SELECT format('condition %s in district %s of warehouse %s', condition, d_id, d_w_id)
FROM district,
    LATERAL (SELECT max(o_id) last_order, sum(o_ol_cnt) ordered_lines
             FROM orders WHERE o_w_id = d_w_id AND o_d_id = d_id) o,
    LATERAL (SELECT min(no_o_id) first_new, max(no_o_id) last_new, count(*) new_orders
             FROM new_order WHERE no_w_id = d_w_id AND no_d_id = d_id) n,
    LATERAL (SELECT count(*) lines FROM order_line WHERE ol_w_id = d_w_id AND ol_d_id = d_id) l,
    LATERAL (VALUES
        ('2: the next order number does not follow the last',
         d_next_o_id - 1 = last_order AND (new_orders = 0 OR last_new = last_order)),
        ('3: the new orders have a gap', new_orders = 0 OR last_new - first_new + 1 = new_orders),
        ('4: orders and order lines disagree', ordered_lines = lines)) c (condition, holds)
WHERE holds IS NOT TRUE;
