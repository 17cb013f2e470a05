"""Tests tools/check. usage: PYTHONPATH=tools python3 -m checks.check_test JOINBENCH"""

import inspect
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from typing import Any

from .contestants import MEASURES
from .predictions import crossing_rows, over_the_best, planning_faults
from .record import CHECKS, Figure, Record, load_check
from .site import ROOT, Site
from .speeds import floor

PROGRAM = Path(sys.argv.pop()).resolve()
SMOKE = CHECKS / "testing/smoke.yaml"
YARDSTICK = """#include <cstdio>
#include <cstdlib>
int main(int, char** argv) { std::printf("1 %d", ROW + std::atoi(argv[3]) + std::atoi(argv[4])); }
"""
# Known only on some devices, or after more rounds than the trial has.
OCCASIONAL_KEYS = {"cache_bytes", "predicted_over_found", "random_requests_over_seeks"}


def check(*arguments: object) -> "subprocess.CompletedProcess[str]":
    return subprocess.run([ROOT / "tools/check", f"--program={PROGRAM}", *map(str, arguments)],
                          stdout=subprocess.PIPE, text=True)


class CheckTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(dir=".")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()

    def test_every_way_of_measuring_runs_and_gives_the_keys_that_the_checks_use(self) -> None:
        (self.folder / "bare.cc").write_text(YARDSTICK)
        outcome = check(SMOKE, self.folder, "--output", self.folder, "--yardstick",
                        self.folder / "bare.cc")
        self.assertEqual(outcome.returncode, 0, outcome.stdout)
        self.assertEqual(outcome.stdout.count("| met |"), 15)

        samples = Record.load(self.folder / "smoke-local.json").samples
        keys = {fields["measure"]: set(samples.get(name, [{}])[0]) | OCCASIONAL_KEYS
                for name, fields in load_check(str(SMOKE))["contestants"].items()}
        self.assertEqual(keys.keys(), MEASURES.keys())
        for file in CHECKS.glob("*.yaml"):
            data = load_check(file.stem)
            for figure in (Figure(**fields) for fields in data["figures"]):
                for side in (data["contestants"][name] for name in figure.sides()):
                    if side["measure"] == "claims":
                        said = [claim["says"] for claim in side["workload"]["claims"]]
                        self.assertIn(figure.key.removeprefix("ratio: "), said)
                    else:
                        self.assertIn(figure.key, keys[side["measure"]], file.name)

    def test_every_contestant_has_its_arguments_and_a_workload_that_loads(self) -> None:
        for file in CHECKS.glob("*.yaml"):
            for name, fields in load_check(file.stem)["contestants"].items():
                arguments = {key: fields[key] for key in fields.keys() - {"measure", "once"}}
                inspect.signature(MEASURES[fields["measure"]]).bind(None, **arguments)
                if isinstance(workload := fields.get("workload"), dict):
                    (self.folder / "workload.yaml").write_text(json.dumps(workload))
                    outcome = subprocess.run(
                        [PROGRAM, "run", "workload.yaml", "--benchmark_list_tests"],
                        cwd=self.folder, capture_output=True, text=True)
                    self.assertEqual(outcome.returncode, 0, f"{name}: {outcome.stderr}")

    @unittest.skipUnless(os.geteuid() == 0 and Path("/dev/fuse").exists(), "needs root and FUSE")
    def test_a_model_of_the_spindle_is_labelled_as_emulated(self) -> None:
        outcome = check(SMOKE, "simple,seek=0,rpm=100000,rate=2000", "--only", "seeks",
                        "--output", self.folder)
        self.assertEqual(outcome.returncode, 0)
        self.assertRegex(outcome.stdout, r"(?s)^\*Emulated\*.*over_seeks` \| [\d.]+ \|")

    def test_saved_samples_give_the_median_ratio_and_the_misses(self) -> None:
        seconds = {"the floor, wide": [1.0, 2, 4], "dynamic-hash, wide, 2 threads": [1.1, 2.4, 6],
                   "the floor, narrow": [1.0], "dynamic-hash, narrow, 2 threads": [2.04]}
        samples = {name: [{"seconds": float(time)} for time in times]
                   for name, times in seconds.items()}
        Record("ssd", "measured", 3, {}, samples).save(self.folder / "saved.json")
        outcome = check("peers", "--read", self.folder / "saved.json")
        self.assertIn("2 threads over the floor, wide: `seconds` | 1.2 (1.1–1.5) | 2.4 over 2 | "
                      "at most 1.25 | met |", outcome.stdout)
        self.assertIn("narrow: `seconds` | 2.04 | 2.04 over 1 | at most 2 | **missed** |",
                      outcome.stdout)
        self.assertEqual(outcome.returncode, 1)

    def test_a_contestant_that_fails_fails_the_check(self) -> None:
        script = {"measure": "csv_join", "left_rows": 2, "right_rows": 3,
                  "script": "cp left.csv joined.csv"}
        (self.folder / "own.yaml").write_text(json.dumps(
            {"contestants": {"wrong": script}, "figures": [{"of": "wrong", "key": "seconds"}]}))
        outcome = check(self.folder / "own.yaml", self.folder, "--output", self.folder)
        self.assertIn("| failed |", outcome.stdout)
        self.assertEqual(outcome.returncode, 1)

    def test_the_floor_is_an_ideal_joins_traffic_at_the_best_rates(self) -> None:
        site = Site(PROGRAM, self.folder, self.folder, "local")
        site.samples["fio"] = [{"read_bytes_per_second": 2**20, "write_bytes_per_second": 2**19},
                               {"read_bytes_per_second": 2**21, "write_bytes_per_second": 2**18}]
        # 20 MiB are read, and 15 are written and read again.
        self.assertEqual(floor(site, ["fio"], 4, 16, 1), {"seconds": 35 / 2 + 15 * 2})

    def test_the_crossing_lies_between_two_points_or_is_unknown(self) -> None:
        self.assertEqual(crossing_rows({100: -3, 200: -1, 600: 3}), 300)
        self.assertIsNone(crossing_rows({100: -3, 200: -1}))

    def test_a_choice_meets_only_the_rivals_of_its_setting(self) -> None:
        seconds = {"e/auto/memory:1": 6, "e/jm2/memory:1": 4, "e/zigzag/memory:1/x:y": 3,
                   "e/auto/memory:2": 1.5, "e/jm2/memory:2": 1}
        fields = load_check("model")["contestants"]["quick"]
        cases = {name: {"real_time": time} for name, time in seconds.items()}
        self.assertEqual(over_the_best(cases, fields["choice"], fields["differ_in"]), 2)

    def test_more_memory_and_the_planners_split_may_cost_only_so_much(self) -> None:
        def case(experiment: str, memory_bytes: int, seconds: float) -> Any:
            return {"experiment": experiment, "algorithm": "jm2", "memory_bytes": memory_bytes,
                    "real_time": seconds}

        cases = {"1": case("whole", 1, 10), "2": case("whole", 2, 10.4),
                 "3": case("whole", 3, 10.6), "share:auto": case("split", 1, 12),
                 "share:1": case("split", 1, 10), "share:0.5": case("split", 1, 20)}
        self.assertEqual(planning_faults(cases, 1.05, 1.1), [("3", "1"), ("share:auto", "share:1")])


if __name__ == "__main__":
    unittest.main()
