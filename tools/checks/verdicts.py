"""Tries the verdicts of `compare` on real runs whose truth is known, or that should agree."""

import sys
from collections import Counter, defaultdict
from statistics import median
from typing import Any

from .predictions import errors_of
from .site import Result, Sample, Site


def races_of(comparison: Any) -> dict[tuple[int, str], Any]:
    """By experiment and setting. Of a drive that slowed down, those at its last speed."""
    return {(number, setting["label"]): setting["runs"][-1]
            for number, experiment in enumerate(comparison["experiments"])
            for setting in experiment["settings"]}


def claims(site: Site, workload: Any) -> Sample:
    """For each claim: whether joinbench's rule shows it, and its ratio under `ratio: ` and it."""
    result = site.run(workload, "--try-all").require_all()
    site.versions |= {entry["database"]: entry["database_version"]
                      for entry in result.joins() if "database" in entry}
    sample: Sample = {}
    for claim in site.compare(result)["claims"]:
        evidence = claim["verdicts"][0]["evidence"][0]
        sample[claim["says"]] = float(evidence["standing"] == "holds")
        if "ratio" in evidence:
            sample[f"ratio: {claim['says']}"] = evidence["ratio"]
    return sample


def usual_share(outcomes: dict[Any, Counter[Any]]) -> float:
    return (sum(max(counts.values()) for counts in outcomes.values()) /
            sum(counts.total() for counts in outcomes.values()))


def repeats(site: Site, workload: Any, runs: int, rivals: list[str], settings: list[str]) -> Sample:
    """How far runs agree. One is decided if in none of the `settings` both `rivals` lead."""
    leaders: dict[Any, Counter[Any]] = defaultdict(Counter)
    plans: dict[Any, Counter[Any]] = defaultdict(Counter)
    winners: dict[Any, set[str]] = defaultdict(set)
    decided = changes = 0
    for _ in range(runs):
        result = site.run(workload, own_probe=True)
        comparison = site.compare(result)
        races = races_of(comparison)
        changes += bool(comparison["conclusion"]["changes"])
        decided += not any(set(rivals) <= set(races[0, label]["leaders"]) for label in settings)
        for setting, race in races.items():
            leaders[setting][frozenset(race["leaders"])] += 1
            winners[setting] |= {race["winner"]} if "winner" in race else set()
        for name, case in result.cases().items():
            # What was chosen, and what it wrote, in steps of 10 MB.
            plans[name][case.get("chosen_algorithm"), round(case["write_bytes"] / 1e7)] += 1
    return {"decided": decided, "changes": changes, "usual_leaders": usual_share(leaders),
            "usual_plans": usual_share(plans),
            "two_winners": sum(len(names) > 1 for names in winners.values())}


def against_itself(workload: Any, depths: list[int], settings: int) -> Any:
    """Its algorithm as it is, and at each depth of queue. Every seed is a setting."""
    algorithm = workload["algorithms"]
    rivals = [{"algorithm": algorithm, "queue_depth": depth} for depth in depths]
    return {**workload, "seed": list(range(1, settings + 1)), "algorithms": [algorithm, *rivals]}


def tally(site: Site, result: Result) -> tuple[list[Any], Sample]:
    races = list(races_of(site.compare(result)).values())
    return races, {"winners": sum("winner" in race for race in races),
                   "level": sum(race["verdict"] == "level" for race in races),
                   "judged": sum("winner" in race or race["verdict"] in ("level", "undecided")
                                 for race in races),
                   "rounds": median(race["cases"][0]["repetitions"] for race in races)}


def identical(site: Site, experiments: list[Any], settings: int, budget: str) -> Sample:
    # The depth that `run` uses anyway: naming it makes a second contender and changes nothing.
    workload = {"experiments": [against_itself(each, [64], settings) for each in experiments]}
    return tally(site, site.run(workload, "--time-budget", budget))[1]


def unequal(site: Site, experiment: Any, ratio: float, calibration_rounds: int, settings: int,
            budget: str) -> Sample:
    """One contender has a shorter queue, of the depth that costs nearest to `ratio`."""
    def ratios(race: Any) -> list[float]:
        plain, *rivals = (case["median_seconds"] for case in race["cases"])
        return [rival / plain for rival in rivals]

    depths = list(range(3, experiment["probes_in_flight"]))
    (sweep,), _ = tally(site, site.run(
        {"experiments": [against_itself(experiment, depths, 1)]},
        f"--benchmark_repetitions={calibration_rounds}", "--benchmark_enable_random_interleaving"))
    _, depth = min((abs(found - ratio), depth) for found, depth in zip(ratios(sweep), depths))
    races, sample = tally(site, site.run(
        {"experiments": [against_itself(experiment, [depth], settings)]}, "--time-budget", budget))
    found = sum(race.get("winner") == race["cases"][0]["contender"] for race in races)
    return sample | {"ratio": median(ratios(race)[0] for race in races), "found": found,
                     "reversed": sample["winners"] - found}


def slowing(site: Site, workload: Any, repetitions: dict[str, int]) -> Sample:
    """Whether a run sees a change of speed, and its predictions in the state where they are worst.

    `repetitions` replaces the workload's on some models.
    """
    count = repetitions.get(site.model.partition(",")[0], workload["repetitions"])
    comparison = site.compare(site.run({**workload, "repetitions": count}, own_probe=True))
    changes = comparison["conclusion"]["changes"]
    print(*(f"  {change}" for change in changes), sep="\n", file=sys.stderr)
    errors, regrets = [], []
    for race in comparison["experiments"][0]["settings"][0]["runs"]:
        cases = {case["contender"]: case | {"real_time": case["median_seconds"]}
                 for case in race["cases"] if case["status"] == "timed"}
        errors.append(errors_of(cases)["median_error"])
        if len(cases) == len(workload["algorithms"]):
            auto = cases.pop("auto")["real_time"]
            regrets.append(auto / min(case["real_time"] for case in cases.values()))
    sample = {"changes": len(changes), "median_error": max(errors)}
    return sample | ({"choice_over_best": max(regrets)} if regrets else {})
