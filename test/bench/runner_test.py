#!/usr/bin/python3
"""The runner as its user sees it: refusals, experiments, failures, interruption and the report."""

import re
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import harness
from runner.errors import Refusal
from runner.machine import device_counters
from runner.memory_limit import check_limit
from runner.profile import why_unavailable


class Runner(harness.BenchCase):
    def own_workload(self, script, name="mine.sql"):
        return {"EXPERIMENT": "sizes", "DURATION": "0.05", "SCRIPTS": self.file(name, script),
                "SETUP": self.file("setup.sql", "CREATE TABLE t AS SELECT 0 AS n")}

    def test_bad_requests_are_refused_before_any_work(self):
        for variables, complaint in [
                ({"WORKLOAD": "tpcc,tpcx"}, 'unknown workload "tpcx". Choose from: tpcc'),
                ({"POLICIES": "2q,3q"}, 'unknown policy "3q". Choose from: .*clock'),
                ({"EXPERIMENT": "all"}, 'unknown experiment "all"'),
                ({"SCALE": "1000000"}, "too little disk"),
                ({"EXPERIMENT": "sizes", "POOLS": "1000000GB"}, "too little memory"),
                ({"EXPERIMENT": "cached", "POOLS": "5%"}, "POOLS and IO apply to"),
                ({"EXPERIMENT": "memory", "MEMORY": "1GB"}, "MEMORY must be between 2048MB and"),
                ({"EXPERIMENT": "memory", "MEMORY": "half"}, "MEMORY takes"),
                ({"POOLS": "12"}, "POOLS takes"), ({"PAIRS": "0"}, "PAIRS takes"),
                ({"DURATION": "nan"}, "DURATION takes"), ({"CLIENTS": "1,x"}, "CLIENTS takes"),
                ({"SCRIPTS": "absent.sql"}, "cannot read"), ({"SETUP": "x"}, "SCRIPTS too"),
                ({"SETTINGS": "shared_buffers=1GB"}, "use POOLS"),
                ({"SETTINGS": "work_mem=lots"}, "work_mem"),
                ({"SETTINGS": "bpreplace.swizle=off"}, "bpreplace.swizle"),
                ({"SETTINGS": "bpreplace.batch_size=0"}, "bpreplace.batch_size"),
                ({"OUTPUT": self.file("plain", "") + "/below"}, "cannot write"),
                ({"REDRAW": "1"}, "no results")]:
            with self.subTest(variables):
                said = self.bench(1, **{"EXPERIMENT": "cached"} | variables)
                self.assertRegex(said, complaint)
                self.assertNotIn("Loading", said)
                self.assertFalse(self.output.exists())

    def test_a_foreign_csv_is_not_overwritten(self):
        self.output.mkdir()
        (self.output / "runs.csv").write_text("a,b\n1,2\n")
        self.assertIn("damaged", self.bench(1, EXPERIMENT="cached"))
        self.assertEqual(self.report("runs.csv"), "a,b\n1,2\n")

    def test_lock_experiments_and_their_report(self):
        self.bench(EXPERIMENT="cached,locks,batches,overhead", WORKLOAD="lookup", DURATION="0.02")
        locking = {row["variant"]: float(row["mean"]) for row in self.rows("summary.csv")
                   if row["metric"] == "acquisitions"}
        self.assertGreater(locking["batch 1"], 10 * locking["batch 64"])
        self.assertGreater(locking["2q plain"], 10 * locking["2q both"])
        self.assertLess(locking["clock"], locking["2q both"])
        self.assertIn("2q, no swizzling", locking)
        self.assertNotIn("unpatched", locking)

        page = self.report()
        for text in ("Everything cached", "Batch size", "control", "cores of", "fsync=off"):
            self.assertIn(text, page)
        self.assertNotRegex(page, r'(src|href)="(?!data:|#)')
        plots = list(self.output.glob("plots/*.svg"))
        self.assertEqual(len(plots), page.count("<img"))
        for plot in plots:
            ElementTree.parse(plot)
            self.assertIn(f"(plots/{plot.name})", self.report("report.md"))
        # Plots are only counted, as matplotlib does not promise the same bytes twice.
        tables = self.report("report.md")
        for name in ("report.html", "report.md"):
            (self.output / name).unlink()
        self.bench(REDRAW="1")
        self.assertEqual(self.report("report.md"), tables)
        self.assertEqual(self.report().count("<img"), len(plots))

    def test_a_later_run_replaces_only_its_own_cells(self):
        common = {"EXPERIMENT": "sizes", "WORKLOAD": "ycsb_write", "CLIENTS": "1"}
        self.bench(**common, POOLS="50%,90%")
        before = self.rows()
        self.bench(**common, POOLS="90%", POLICIES="clock")
        after = self.rows()
        self.assertEqual(after[:3], before[:3])
        self.assertEqual([(row["pool"], row["variant"]) for row in after[3:]],
                         [("90%", "unpatched"), ("90%", "control"), ("90%", "clock")])
        self.assertGreater(int(after[0]["reads"]), int(after[3]["reads"]))

    def test_own_scripts_get_fresh_data_and_their_names_stay_text(self):
        check = self.file("check.sql", "SELECT 'stale' FROM t WHERE n <> :transactions")
        self.bench(**self.own_workload("UPDATE t SET n = n + 1", "<b>|$x^$'.sql"), CHECK=check,
                   POOLS="1MB,2MB")
        self.assertEqual({row["workload"] for row in self.rows()}, {"script:<b>|$x^$'"})
        self.assertNotIn("<b>", self.report())
        self.assertIn(r"\<b\>\|", self.report("report.md"))

    def test_failed_transactions_and_checks_give_no_result(self):
        # pgbench counts a serialization failure, carries on, and exits with success.
        sometimes_fails = ("\\if random(1, 2) = 1\n"
                           "DO $$ BEGIN RAISE serialization_failure; END $$;\n\\endif\n")
        for script, extra, complaint in [
                (sometimes_fails, {}, "transactions failed"),
                ("SELECT 1", {"CHECK": self.file("check.sql", "SELECT 'amiss'")}, "amiss"),
                ("SELECT 1", {"SETUP": self.file("bad.sql", "nonsense")}, "could not be loaded")]:
            with self.subTest(complaint):
                self.assertIn(complaint, self.bench(1, **self.own_workload(script) | extra))
                self.assertEqual(self.rows(), [])
                self.assertIn(complaint, self.report())

    def test_an_interrupted_run_keeps_whole_pairs_and_stops_its_servers(self):
        process = self.start(EXPERIMENT="sizes", WORKLOAD="ycsb_read", PAIRS="1000")
        for line in process.stdout:
            if "run 6 of" in line:
                break
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", process.communicate()[0])
        self.assertEqual(process.returncode, 130)
        self.assertGreaterEqual(len(self.rows()), 3)
        self.assertEqual(len(self.rows()) % 3, 0)
        self.assertIn("ycsb_read", self.report())
        self.assertEqual(list(self.scratch.glob(".s.PGSQL*")), [])
        self.assertIn("interrupted", self.report())
        self.bench(EXPERIMENT="sizes", WORKLOAD="ycsb_read")
        self.assertNotIn("interrupted", self.report())

    def test_forecasts_are_held_against_true_runs(self):
        self.bench(EXPERIMENT="forecast", POLICIES="lru")
        light = [row for row in self.rows("forecast.csv") if row["method"] == "light"]
        self.assertEqual({row["workload"] for row in light}, {"random", "scan", "jumps", "real"})
        for row in light:
            self.assertEqual(row["forecast_misses"], row["true_misses"])
        self.assertIn("0.0% (worst 0.0%)", self.report())
        self.assertIn("Hardware and settings", self.report())
        ElementTree.parse(self.output / "plots/forecast.svg")

    def test_balancing_is_held_against_the_same_start_left_fixed(self):
        self.bench(EXPERIMENT="balance", POLICIES="gclock_v1", SCALE="0.04",
                   SETTINGS="bpreplace.balance=off")
        sizes = {}
        for row in self.rows("balance.csv"):
            self.assertEqual(int(row["hits"]) + int(row["misses"]), 300)
            if row["setup"] == "all four" and row["step"] == "0":
                sizes.setdefault(row["split"], {})[row["pool"]] = int(row["buffers"])
        self.assertEqual(set(sizes), {"fixed", "light", "shadow"})
        for pools in sizes.values():
            self.assertAlmostEqual(pools["random"] / pools["scan"], 2, delta=0.1)
        self.assertIn("Misses against the fixed split", self.report())
        ElementTree.parse(self.output / "plots/balance-all-four.svg")

    def test_restarts_are_compared(self):
        self.bench(EXPERIMENT="restart", SCALE="0.003", DURATION="0.5", IO="kernel")
        runs = {(row["server"], row["memory"]) for row in self.rows("restart.csv")
                if int(row["transactions"]) > 0}
        self.assertEqual(runs, {("cold", "same"), ("autoprewarm", "same"), ("bpreplace", "same"),
                                ("autoprewarm", "half"), ("bpreplace", "half")})
        self.assertIn("Seconds until 90%", self.report())
        ElementTree.parse(self.output / "plots/restart.svg")

    def test_servers_that_miss_take_turns(self):
        self.bench(EXPERIMENT="throughput", WORKLOAD="tpcb", IO="kernel", DURATION="0.3")
        self.assertEqual([row["variant"] for row in self.rows()
                          if float(row["cpu_ms"]) > 0 and int(row["reads"]) > 0],
                         ["unpatched", "control", "2q"])
        self.assertIn("CPU time per transaction", self.report())

    def test_reads_are_counted_at_the_device(self):
        # All but a little, so that the tests beside this one keep their memory.
        megabytes = int(re.search(r"MemAvailable: *(\d+)", Path("/proc/meminfo").read_text())[1])
        megabytes = megabytes // 1024 - 1024
        try:
            device_counters(self.directory)
            check_limit(megabytes)
        except Refusal as reason:
            self.skipTest(str(reason))
        self.bench(EXPERIMENT="memory", WORKLOAD="ycsb_write", MEMORY=f"{megabytes}MB",
                   SCALE=str(5 / megabytes), POOLS="2MB,8MB", DURATION="1")
        runs = {(row["server"], row["buffers"]): row for row in self.rows("memory.csv")}
        self.assertEqual(set(runs), {(server, buffers) for server in ("unpatched", "2q")
                                     for buffers in ("256", "1024")})
        for row in runs.values():
            self.assertGreater(int(row["device_written_pages"]), 0)
        ElementTree.parse(self.output / "plots/memory-ycsb_write.svg")
        self.assertIn("| Settings in the experiment memory | fsync=on,",
                      (self.output / "report.md").read_text())

    def test_the_holder_of_memory_ends_with_its_user(self):
        program = ("import os; from runner.memory_limit import memory_limited_to\n"
                   "with memory_limited_to(2**30):\n"
                   "    pid = open(f'/proc/self/task/{os.getpid()}/children').read().strip()\n"
                   "    print(open(f'/proc/{pid}/oom_score_adj').read(), flush=True)\n"
                   "    os.kill(os.getpid(), 9)")
        # The holder shares the pipe of errors, so this returns only once it has ended too.
        done = subprocess.run([sys.executable, "-B", "-c", program], cwd=harness.BENCH_DIR,
                              capture_output=True, text=True, timeout=180)
        self.assertEqual((done.returncode, done.stdout.strip()), (-9, "1000"), done.stderr)

    def test_steering_runs_on_the_unpatched_server(self):
        self.bench(EXPERIMENT="sizes", WORKLOAD="ycsb_read", MODES="hooks,steering")
        counts_locks = {row["variant"]: row["acquisitions"] != "" for row in self.rows()}
        self.assertEqual(counts_locks, {"unpatched": False, "control": False, "2q": True,
                                        "2q, steering": False})

    def test_the_cells_go_on_after_an_experiment_has_failed(self):
        # Only "balance" needs ALTER SYSTEM.
        self.bench(1, EXPERIMENT="balance,cached", WORKLOAD="lookup", DURATION="0.02",
                   SETTINGS="allow_alter_system=off")
        self.assertIn("ALTER SYSTEM is not allowed", self.report())
        self.assertIn("2q", [row["variant"] for row in self.rows()])

    def test_tables_are_spread_over_pools(self):
        self.bench(EXPERIMENT="pools", WORKLOAD="lookup8", DURATION="0.02")
        self.assertEqual([row["variant"] for row in self.rows()],
                         ["no pools", "control", "8 pools", "8 pools, shadow"])
        self.assertIn("The cost of named pools", self.report())

    def test_the_profile_finds_the_executor(self):
        if reason := why_unavailable(self.directory):
            self.skipTest(reason)
        self.bench(EXPERIMENT="profile", WORKLOAD="lookup", DURATION="0.2")
        self.assertEqual([row["variant"] for row in self.rows()], ["unpatched", "2q"])
        for row in self.rows():
            self.assertGreater(float(row["cpu_executor_ms"]), 0)
            self.assertGreater(float(row["cpu_lookup_ms"]), 0)

    def test_a_missing_perf_is_said_plainly(self):
        self.bench(1, EXPERIMENT="profile", PATH=str(self.directory))
        self.assertIn("perf is not installed", self.report())


harness.main()
