"""Runs unittest cases as TAP, and the benchmark runner on the servers that "make test" provides."""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

BENCH_DIR = Path(__file__).resolve().parents[2] / "bench"
sys.path.insert(0, str(BENCH_DIR))
sys.dont_write_bytecode = True


def installations():
    patched = Path(shutil.which("postgres")).parents[1]
    return Path(os.environ.get("BPREPLACE_UNPATCHED", patched)), patched


class BenchCase(unittest.TestCase):
    def setUp(self):
        self.directory = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.directory)
        self.output = self.directory / "out put"

    def start(self, **variables):
        self.scratch = Path(tempfile.mkdtemp(dir=self.directory))
        unpatched, patched = installations()
        # The temporary directory may be in memory, where there is no direct I/O.
        io = {"IO": "kernel"} if variables.get("EXPERIMENT") == "sizes" else {}
        environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(BENCH_DIR),
                       "HOME": str(self.directory), "OUTPUT": str(self.output), "SCALE": "0.01",
                       "QUICK": "1", "PAIRS": "1", "POLICIES": "2q", "CLIENTS": "2"}
        return subprocess.Popen(
            [sys.executable, "-B", "-m", "runner", f"--scratch={self.scratch}",
             f"--unpatched={unpatched}", f"--patched={patched}"], env=environment | io | variables,
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")

    def bench(self, status=0, **variables):
        process = self.start(**variables)
        said = process.communicate()[0]
        self.assertEqual(process.returncode, status, said)
        self.assertNotIn("Traceback", said)
        return said

    def rows(self, name="runs.csv"):
        with (self.output / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def report(self, name="report.html"):
        return (self.output / name).read_text(encoding="utf-8")

    def file(self, name, text):
        (self.directory / name).write_text(text)
        return str(self.directory / name)


def main():
    suites = unittest.defaultTestLoader.loadTestsFromModule(sys.modules["__main__"])
    print(f"1..{suites.countTestCases()}")
    for number, test in enumerate((test for suite in suites for test in suite), 1):
        result = test.run()
        name = test.id().rpartition(".test_")[2].replace("_", " ")
        skip = "".join(f" # skip {reason}" for _, reason in result.skipped)
        print(f"{'ok' if result.wasSuccessful() else 'not ok'} {number} - {name}{skip}", flush=True)
        for case, trace in result.failures + result.errors:
            print("\n".join(f"# {line}" for line in f"{case}\n{trace}".splitlines()),
                  file=sys.stderr)
