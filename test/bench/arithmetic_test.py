#!/usr/bin/python3
"""The arithmetic behind the report.  No server is needed."""

import itertools
import random
import unittest
from collections import Counter

import harness
from runner import memory
from runner.components import component_of
from runner.errors import RunFailed
from runner.options import read_options
from runner.pgbench import read_summary
from runner.plan import plan
from runner.projection import project
from runner.report.comparison import READS, TPS, Comparison
from runner.report.locking import projection
from runner.results import CellKey, Run
from runner.stats import balanced_order, paired_ratio, t_quantile


def comparison(**rates):
    key = CellKey("cached", "select", "cached", "kernel", 1)
    return Comparison([
        Run("", key, variant, pair, {"transactions": tps, "seconds": 1, "reads": 0, "hits": 1,
                                     "buffers": 1, "data_pages": 1})
        for variant, by_pair in rates.items() for pair, tps in enumerate(by_pair)])


class Statistics(unittest.TestCase):
    def test_t_quantiles_match_the_tables(self):
        for freedom, expected in {1: 12.706, 2: 4.303, 5: 2.571, 10: 2.228, 120: 1.980}.items():
            self.assertAlmostEqual(t_quantile(freedom), expected, places=3)

    def test_pairing_cancels_what_both_sides_suffer(self):
        ratio = paired_ratio([110, 220, 55], [100, 200, 50])
        for value in (ratio.value, *ratio.interval):
            self.assertAlmostEqual(value, 1.1)

    def test_intervals_hold_the_truth_95_times_in_100(self):
        generator = random.Random(1)
        held = 0
        for _ in range(2000):
            noisy = [1.03 * generator.lognormvariate(0, 0.07) for _ in range(4)]
            low, high = paired_ratio(noisy, [1] * 4).interval
            held += low <= 1.03 <= high
        self.assertAlmostEqual(held / 2000, 0.95, delta=0.015)

    def test_a_difference_inside_the_noise_is_none(self):
        cell = comparison(unpatched=[100, 100, 100], control=[104, 98, 104], noisy=[130, 90, 110],
                          slight=[101, 101, 101], faster=[120, 120, 120], slower=[80, 80, 80])
        self.assertRegex(cell.verdict("noisy", TPS), r"^none \(0\.\d+–1\.\d+\)")
        self.assertRegex(cell.verdict("slight", TPS), "^none")
        self.assertEqual(cell.verdict("faster", TPS), "1.200× (1.200–1.200)")
        self.assertEqual(cell.entry("faster", TPS).tone, "better")
        self.assertEqual(cell.entry("slower", TPS).tone, "worse")

    def test_no_claim_from_one_pair_or_from_zeroes(self):
        cell = comparison(unpatched=[100], other=[200])
        self.assertEqual(cell.verdict("other", TPS), "unknown (one pair)")
        self.assertEqual(cell.verdict("other", READS), "")

    def test_orders_balance_places_and_neighbours(self):
        for count in range(2, 9):
            orders = [balanced_order(count, pair) for pair in range(2 * count)]
            places = Counter(item for order in orders for item in enumerate(order))
            neighbours = Counter(pair for order in orders for pair in itertools.pairwise(order))
            self.assertEqual(list(places.values()), [2] * count**2)
            self.assertEqual(list(neighbours.values()), [2] * count * (count - 1))

    def test_the_queueing_model_matches_its_closed_form(self):
        # Of two cores, 0, 1 and 2 are at the lock in the proportion 1 : 2r : 2r², for r = 1/9.
        idle = 1 / (1 + 2 / 9 + 2 / 81)
        self.assertAlmostEqual(project(9, 1, 2).speed_up, (1 - idle) * 10)
        self.assertAlmostEqual(project(9, 1, 2).busy, 0.1)
        self.assertAlmostEqual(project(9, 1, 1).speed_up, 1)
        self.assertAlmostEqual(project(9, 1, 256).speed_up, 10)

    def test_the_projection_is_labelled_and_checked_against_real_cores_only(self):
        cells = [Comparison([Run("s", CellKey("locks", "lookup", "cached", "kernel", clients),
                                 "2q plain", 0, {
            "transactions": tps, "seconds": 1, "reads": 0, "hits": 1, "buffers": 1,
            "data_pages": 1, "acquisitions": 1e6, "contentions": 5e4, "hold_ms": 100})])
            for clients, tps in [(1, 100), (2, 150), (8, 120)]]
        caveat, _, projected, check = projection(cells, {"s": 2}).blocks
        self.assertIn("not a measurement", caveat)
        self.assertEqual(projected.rows[0][-1].text, "10.0")
        self.assertEqual([entry.text for entry in check.rows[0][1:]],
                         ["100", "100", "1.98", "1.50", "10.0", "5.00"])

    def test_failed_or_unfinished_transactions_give_no_figure(self):
        text = ("number of transactions actually processed: {}\n"
                "number of failed transactions: {} (0.000%)\ntps = 12.5 (without initial)\n")
        self.assertEqual(read_summary(text.format("10/10", 0)), (10, 12.5))
        for output in (text.format(10, 1), text.format("9/10", 0), text.format(0, 0), ""):
            self.assertRaises(RunFailed, read_summary, output)

    def test_functions_fall_into_their_components(self):
        for library, function, component in [
                ("postgres", "hash_search_with_hash_value", "lookup"),
                ("postgres", "UnlockReleaseBuffer", "lookup"),
                ("postgres", "StrategyGetBuffer", "replacement"),
                ("bpreplace.so", "lock_policy", "replacement"),
                ("postgres", "LWLockRelease", "locks"), ("postgres", "XLogInsert", "wal"),
                ("postgres", "_bt_compare", "executor"), ("postgres", "base_yyparse", "other"),
                ("[kernel.kallsyms]", "filemap_read", "io"),
                ("[kernel.kallsyms]", "schedule", "kernel")]:
            self.assertEqual(component_of(library, function), component, function)

    def test_tables_follow_a_pool_of_a_given_size_and_are_loaded_once_for_it(self):
        cells = plan(read_options({"EXPERIMENT": "sizes", "WORKLOAD": "reports,reports_mixed",
                                   "POOLS": "10MB,1GB,50%", "IO": "kernel"}))
        self.assertEqual(
            [(cell.pool, cell.workload.dataset.variables["sales"] / 52 / 128) for cell in cells],
            2 * [("10MB", 15)] + 2 * [("1GB", 1536)] + 2 * [("50%", 192)])

    def test_the_full_plan_has_every_workload_and_a_control_for_each_comparison(self):
        options = read_options({})
        cells = plan(options)
        self.assertEqual({cell.workload.name for cell in cells}, set(options.workloads) - {"zipf"})
        self.assertIn("zipf", memory.USUAL_WORKLOADS)
        self.assertEqual(len({cell.key for cell in cells}), len(cells))
        for cell in cells:
            if cell.experiment != "profile":
                baseline, control = cell.variants[:2]
                self.assertEqual((control.name, control.policy, control.settings),
                                 ("control", baseline.policy, baseline.settings))


harness.main()
