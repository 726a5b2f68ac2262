#!/usr/bin/python3
"""Each workload runs for a moment on a small pool, and its checks notice wrong data."""

from contextlib import contextmanager
from dataclasses import replace

import harness
from runner.data import loaded
from runner.errors import RunFailed
from runner.pgbench import Driver
from runner.server import Site, running
from runner.turns import measure_in_turns
from runner.workloads import built_in

WORKLOADS = built_in(0.01)


class Workloads(harness.BenchCase):
    @contextmanager
    def server_for(self, name):
        site = Site(*harness.installations(), self.directory)
        site.initdb(self.directory / "empty")
        with loaded(site, self.directory / "empty", WORKLOADS[name].dataset) as template:
            self.template = template
            with self.restored(name) as server:
                yield server

    def restored(self, name):
        data = self.directory / name
        self.template.site.copy(self.template.directory, data)
        settings = {"shared_buffers": "64", "bpreplace.policy": "2q", **WORKLOADS[name].settings}
        self.port = getattr(self, "port", 5432) + 1
        return running(self.template.site, data, settings, patched=True, port=self.port,
                       keep_data=False)

    def run_workload(self, server, name, transactions=200):
        server.query("CREATE EXTENSION IF NOT EXISTS bpreplace", database="postgres")
        driver = Driver(server, WORKLOADS[name], 2, "prepared", patched=True)
        figures = driver.measure(transactions, 1, latencies=True)
        driver.check()
        self.assertEqual(figures["transactions"], transactions)
        for figure in ("reads", "hits", "p99_ms", "acquisitions"):
            self.assertGreater(figures[figure], 0, figure)
        if not WORKLOADS[name].read_only:
            self.assertGreater(figures["backend_writes"], 0)
        return driver

    def assert_script_notices(self, server, name, damage):
        server.query(damage)
        with self.assertRaisesRegex(RunFailed, "wrong result"):
            self.run_workload(server, name)

    def assert_check_notices(self, driver, damage, complaint):
        driver.server.query(damage)
        with self.assertRaisesRegex(RunFailed, complaint):
            driver.check()

    def test_tpcc_has_its_mix_and_each_condition_can_fail(self):
        with self.server_for("tpcc") as server:
            driver = self.run_workload(server, "tpcc", 1500)
            orders, payments, deliveries, remote_lines, remote_payments = map(int, server.query(
                "SELECT count(*) FROM orders WHERE o_entry_d > '2020-01-01'",
                "SELECT count(*) FROM history WHERE h_date > '2020-01-01'",
                "SELECT sum(c_delivery_cnt) / 10 FROM customer",
                "SELECT sum(s_remote_cnt) FROM stock",
                "SELECT count(*) FROM history WHERE h_w_id <> h_c_w_id").split())
            rollbacks = int(server.query(
                "SELECT xact_rollback FROM pg_stat_database WHERE datname = 'bench'"))
            for seen, share in [(orders, 0.45), (payments, 0.43), (deliveries, 0.04),
                                (remote_lines, 0.045), (remote_payments, 0.43 * 0.15)]:
                self.assertAlmostEqual(seen, 1500 * share, delta=4 * (1500 * share) ** 0.5)
            self.assertIn(rollbacks, range(1, 20))

            for condition, damage in enumerate([
                    "UPDATE warehouse SET w_ytd = w_ytd + 1 WHERE w_id = 2",
                    "UPDATE district SET d_next_o_id = 1 WHERE d_w_id = 1 AND d_id = 2",
                    "INSERT INTO new_order VALUES (1, 3, 1)",
                    "DELETE FROM order_line WHERE (ol_w_id, ol_d_id, ol_o_id) = (2, 4, 1)"], 1):
                self.assert_check_notices(driver, damage, f"condition {condition}")

    def test_tpcw(self):
        with self.server_for("tpcw") as server:
            driver = self.run_workload(server, "tpcw")
            self.assertGreater(float(server.query("SELECT sum(o_total) FROM orders")), 0)
            self.assert_check_notices(driver, "UPDATE item SET i_stock = 0", "stock")
            self.assert_check_notices(driver, "UPDATE customer SET c_spent = 0", "pay")

    def test_tablescan(self):
        with self.server_for("tablescan") as server:
            self.run_workload(server, "tablescan", 10)
            self.assertEqual(server.query(
                "SELECT DISTINCT pg_column_size(id) + pg_column_size(filler) FROM scanned_1"),
                "128")
            self.assert_script_notices(server, "tablescan", "DELETE FROM scanned_2 WHERE id = 7")

    def assert_tables_are_sized(self, server, multiples):
        """WORKLOADS are for a pool of 128 buffers."""
        for table, multiple in multiples.items():
            pages = server.query(f"SELECT max((ctid::text::point)[0]) + 1 FROM {table}")
            self.assertEqual(int(pages), round(128 * multiple), table)

    def test_rescan(self):
        with self.server_for("rescan") as server:
            self.assert_tables_are_sized(server, {"scanned": 0.6})
            self.run_workload(server, "rescan", 10)
            self.assert_script_notices(server, "rescan", "DELETE FROM scanned WHERE id = 7")

    def test_reports_have_their_sizes_and_mix_and_each_can_fail(self):
        scanned = {"orders": 0.3, "inventory": 0.5, "shipments": 0.9, "sales": 1.5}
        scans = [f"SELECT seq_scan FROM pg_stat_user_tables WHERE relname = '{table}'"
                 for table in scanned]
        point_reads = "SELECT idx_scan FROM pg_stat_user_tables WHERE relname = 'customers'"
        with self.server_for("reports") as server:
            for name, between in [("reports", 0), ("reports_mixed", 16)]:
                before = server.query(*scans, point_reads).split()
                # Two decks for each of the two clients.  One of them may start late in its cycle,
                # and so trade its first card for that of a third deck.
                self.run_workload(server, name, 60 * (1 + between))
                *reports, reads = (int(now) - int(then) for now, then in
                                   zip(server.query(*scans, point_reads).split(), before))
                self.assertEqual((sum(reports), reads), (60, 60 * between))
                for seen, dealt in zip(reports, [32, 16, 8, 4]):
                    self.assertAlmostEqual(seen, dealt, delta=1 if between else 0)
            self.assert_tables_are_sized(server, scanned | {"customers": 1})
            for table in scanned:
                self.assert_script_notices(server, "reports",
                                           f"UPDATE {table} SET id = 0 WHERE id = 7")
                server.query(f"UPDATE {table} SET id = 7 WHERE id = 0")
            self.assert_script_notices(server, "reports_mixed", "UPDATE customers SET negated = 1")

    def test_lookup(self):
        with self.server_for("lookup") as server:
            self.run_workload(server, "lookup", 10)
            self.assertGreaterEqual(int(server.query(
                "SELECT idx_scan FROM pg_stat_user_tables")), 10 * 2000)
            self.assert_script_notices(server, "lookup", "DELETE FROM probed WHERE id = 7")

    def test_lookup8(self):
        with self.server_for("lookup8") as server:
            self.run_workload(server, "lookup8", 10)
            self.assert_script_notices(server, "lookup8", "UPDATE probed_8 SET negated = 1")

    def test_select8_reads_each_of_its_tables(self):
        with self.server_for("select8") as server:
            self.run_workload(server, "select8")
            self.assertEqual(server.query(
                "SELECT count(*) FROM pg_stat_user_tables WHERE idx_scan > 0"), "8")

    def test_a_run_in_turns_is_timed_to_its_end(self):
        sleeper = replace(WORKLOADS["lookup"], scripts=(
            "--file=" + self.file("sleep.sql", "SELECT pg_sleep(0.005)"),))
        with self.server_for("lookup") as server:
            driver = Driver(server, sleeper, 1, "prepared", patched=False)
            [figures] = measure_in_turns([driver], 60, 1, 0.1)
        self.assertEqual(figures["transactions"], 60)
        # A floor, which a slow machine cannot break.
        self.assertGreater(figures["seconds"], 0.2)

    def test_select_zipf_and_tpcb(self):
        with self.server_for("select") as server:
            self.run_workload(server, "select")
            self.run_workload(server, "zipf")
            driver = self.run_workload(server, "tpcb")
            self.assert_check_notices(driver, "UPDATE pgbench_tellers SET tbalance = 0", "balance")
            self.assert_check_notices(driver, "TRUNCATE pgbench_history", "0 rows")

    def test_ycsb_rangescan_loop_and_hotset(self):
        readers = ["ycsb_read", "rangescan", "loop", "hotset"]
        with self.server_for("loop") as server:
            for name in readers:
                self.run_workload(server, name)
            for name in readers:
                self.assert_script_notices(server, name, "UPDATE records SET negated = 1")
            for name in ("ycsb_write", "ycsb_mixed"):
                with self.restored(name) as fresh:
                    self.assert_check_notices(self.run_workload(fresh, name),
                                              "UPDATE records SET version = 0", "0 updates")


harness.main()
