SELECT 'the books taken from stock are not those ordered'
WHERE (SELECT -sum(i_stock) FROM item) IS DISTINCT FROM (SELECT sum(ol_quantity) FROM order_line);

SELECT 'customers did not pay the total of their orders'
WHERE (SELECT sum(c_spent) FROM customer) IS DISTINCT FROM (SELECT sum(o_total) FROM orders);
