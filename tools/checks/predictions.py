"""Sets what joinbench predicts or plans beside what then happens."""

import json
import math
import os
import re
import sys
from collections import defaultdict
from itertools import pairwise, permutations
from pathlib import Path
from statistics import median
from typing import Any

from .site import Failure, Sample, Site


def errors_of(cases: dict[str, Any]) -> Sample:
    factors = {name: case["predicted_seconds"] / case["real_time"] for name, case in cases.items()}
    for name, factor in factors.items():
        print(f"  {name}: predicted over measured {factor:.2f}", file=sys.stderr)
    errors = [abs(factor - 1) for factor in factors.values()]
    return {"median_error": median(errors), "worst_error": max(errors),
            "worst_factor": max(max(factor, 1 / factor) for factor in factors.values())}


def over_the_best(cases: dict[str, Any], choice: str, differ_in: str) -> float:
    """A chosen case's time over that of its best rival, in the setting where that is highest.

    Both are patterns for the cases' names. Rivals have one name once `differ_in` is taken out.
    """
    chosen: dict[str, float] = {}
    rivals: dict[str, list[float]] = defaultdict(list)
    for name, case in cases.items():
        setting = re.sub(differ_in, "", name)
        if re.search(choice, name):
            chosen[setting] = case["real_time"]
        else:
            rivals[setting].append(case["real_time"])
    return max(seconds / min(rivals[name]) for name, seconds in chosen.items() if rivals[name])


def suite(site: Site, workload: Any, repetitions: int, choice: str, differ_in: str) -> Sample:
    """The cost model's errors over a workload, and how well it chooses."""
    cases = site.run(workload, f"--benchmark_repetitions={repetitions}").cases()
    return errors_of(cases) | {"choice_over_best": over_the_best(cases, choice, differ_in)}


def forecast(site: Site, workload: Any) -> Sample:
    """With a fixed number of repetitions, so that the run does what `--dry-run` expects."""
    fixed = "--benchmark_repetitions=3"
    dry_run = site.start(*site.command(workload), fixed, "--dry-run").output
    found = re.search(r"^ +time +([\d.]+) (ms|s|min) for", dry_run, re.MULTILINE)
    if found is None:
        raise Failure("--dry-run named no time")
    seconds = float(found[1]) * {"ms": 1e-3, "s": 1, "min": 60}[found[2]]
    result = site.run(workload, fixed)
    return errors_of(result.cases()) | {"forecast_error": abs(seconds / result.process.seconds - 1)}


def advice(site: Site, workload: Any, flags: dict[str, str], drive: str = "") -> Sample:
    """`advise --drive`, with the flags that describe each experiment, knows nothing of the run."""
    cases = site.run(workload, "--try-all").require_all().cases()
    regrets = []
    for experiment, words in flags.items():
        ranking = site.ask("advise", "--drive", drive or site.model.partition(",")[0], "--format",
                           "json", *words.split())["scenarios"][0]["ranking"]
        predicted = {one["algorithm"]: one["predicted_seconds"] for one in ranking
                     if "probes_in_flight" not in one}
        rivals = [case for case in cases.values() if case["experiment"] == experiment]
        for case in rivals:
            case["predicted_seconds"] = predicted[case["algorithm"]]
        choice = min(rivals, key=lambda case: float(case["predicted_seconds"]))
        regrets.append(choice["real_time"] / min(case["real_time"] for case in rivals))
    return errors_of(cases) | {"choice_over_best": max(regrets)}


def crossing_rows(excess: dict[float, float]) -> float | None:
    """Where the index's time over the scan's passes zero, on straight lines between the points."""
    for (few, below), (many, above) in pairwise(sorted(excess.items())):
        if below <= 0 < above:
            return few + (many - few) * -below / (above - below)
    return None


def crossover(site: Site, factors: list[float], expected: Any = None) -> Sample:
    """Races an index against a scan for multiples of the rows at which `probe` expects a tie."""
    found = expected or site.probed.get("for_a_database", {}).get("index_crossover")
    if not found:
        raise Failure("the probe was disturbed, or expects no tie")
    predicted = found["predicted_rows"]
    # On a fast device there is time for repetitions, and need of them.
    is_fast = site.probed["device_profile"]["sequential_read_bytes_per_second"] > 500e6
    cases = site.run({
        "threads": 1, "repetitions": 3 if is_fast else 1, "time_limit": "3min",
        "memory": found["memory_bytes"], "algorithms": ["index-nested-loop", "dynamic-hash"],
        "left": {"rows": [math.ceil(predicted * factor) for factor in factors],
                 "row_size": found["row_bytes"], "keys": "uniform"},
        "right": {"rows": found["table_rows"], "row_size": found["row_bytes"], "keys": "unique"}
    }).cases()
    seconds: dict[float, dict[str, float]] = defaultdict(dict)
    for case in cases.values():
        seconds[case["parameters"]["left.rows"]["value"]][case["algorithm"]] = case["real_time"]
    rows = crossing_rows({rows: both["index-nested-loop"] - both["dynamic-hash"]
                          for rows, both in seconds.items() if len(both) == 2})
    return {"predicted_rows": predicted} | ({"predicted_over_found": predicted / rows}
                                            if rows else {})


def planning_faults(cases: dict[str, Any], for_memory: float,
                    for_split: float) -> list[tuple[str, str]]:
    """Each case that takes too long over a rival with less memory, or with another split of it."""
    faults = []
    for (name, case), (other, rival) in permutations(cases.items(), 2):
        if any(case[key] != rival[key] for key in ("experiment", "algorithm")):
            continue
        more_bytes = case["memory_bytes"] - rival["memory_bytes"]
        if case["experiment"] == "split":
            comparable, most = more_bytes == 0 and ":auto" in name, for_split
        else:
            comparable, most = more_bytes > 0, for_memory
        if comparable and case["real_time"] > most * rival["real_time"]:
            faults.append((name, other))
    return faults


def planners(site: Site, workload: Any, for_memory: float, for_split: float) -> Sample:
    """Where a single run shows a fault, both cases are repeated, and their medians decide."""
    cases = site.run(workload, "--benchmark_repetitions=1").cases()
    sample: Sample = {"cases": len(cases)}
    if faults := planning_faults(cases, for_memory, for_split):
        suspects = "|".join(sorted({name.replace(".", "[.]") for pair in faults for name in pair}))
        cases = site.run(workload, "--benchmark_repetitions=3",
                         f"--benchmark_filter=^({suspects})(/iter|$)").cases()
        faults = planning_faults(cases, for_memory, for_split)
    for name, other in faults:
        ratio = cases[name]["real_time"] / cases[other]["real_time"]
        print(f"  {name} takes {ratio:.2f} times {other}", file=sys.stderr)
    return sample | {"faults": len(faults)}


def seeks(site: Site, workload: Any) -> Sample:
    """The ledger's random requests over the spindle's own count of seeks.

    Two runs differ only in their repetitions, so making the tables drops out of the counts.
    """
    def seeks_so_far() -> int:
        site.start("sync", "--file-system", ".")
        return int(json.loads(Path(os.environ["SPINDLE_STATS"]).read_text())["seeks"])

    site.run(workload, "--benchmark_repetitions=1")  # has the probe's seeks, and ext4's first
    requests, counted = 0, 0
    for sign, repetitions in (-1, 1), (1, 4):
        before = seeks_so_far()
        joins = site.run(workload, f"--benchmark_repetitions={repetitions}").joins()
        requests += sign * sum(entry["random_requests"] for entry in joins)
        counted += sign * (seeks_so_far() - before)
    return {"random_requests_over_seeks": requests / counted}
