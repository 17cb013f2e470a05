"""Races against databases. joinbench runs them, verifies them and judges them by its own rule.

The databases keep their page cache, which is how they are fastest. joinbench times its own join as
it must time theirs: with touching the memory and deleting the spill.
"""

import json
import shutil
import sys
from dataclasses import dataclass, replace
from typing import Any

from .common import CACHE, Sample, Shape, Site, need
from .ours import Joinbench, figures_of, tables_text
from .record import Comparison, Ruling

OURS = "dynamic-hash"
LEAST_ROUNDS = 10  # the rule seldom decides a noisy race in fewer
TARGET = 3  # times a database's speed

# For a machine without their programs: the folder where a recipe looks, and the package.
PACKAGES = {"duckdb": ("duckdb", "@duckdb/node-api@1.5.6-r.1"),
            "clickhouse": ("chdb", "chdb@3.4.0")}


def install(site: Site, database: str) -> None:
    if database not in PACKAGES or shutil.which(database):
        return
    folder, package = PACKAGES[database]
    if not (CACHE / folder / "node_modules" / package.rpartition("@")[0]).exists():
        site.run(need("npm"), "install", "--no-save", "--prefix", CACHE / folder, package)


def sample_of(entry: dict[str, Any]) -> Sample:
    if "database" not in entry:
        return figures_of(entry)
    return {"seconds": entry["real_time"], "peak_rss_bytes": entry["peak_rss_bytes"]}


def ruling_of(faster: dict[str, Any], on_target: dict[str, Any]) -> Ruling | None:
    if "ratio" not in faster:
        return None
    return Ruling(1 / faster["ratio"], faster["standing"], on_target["standing"])


@dataclass(frozen=True)
class Race:
    group: str
    shape: Shape
    threads: int
    databases: tuple[str, ...]

    def contestant(self, algorithm: str) -> str:
        who = f"{OURS} with housekeeping" if algorithm == OURS else algorithm
        return f"{who}, {self.shape.name}, {self.threads} thread{'s' * (self.threads > 1)}"

    def comparisons(self) -> list[Comparison]:
        return [Comparison(self.group, "speed", self.contestant(OURS), self.contestant(database),
                           TARGET) for database in self.databases]

    def workload(self, scale: float, rounds: int) -> str:
        claims = [{"says": says, "case": OURS, relation: database, "factor": factor}
                  for database in self.databases
                  for says, relation, factor in [("Ours is faster.", "below", 1),
                                                 ("It meets the target.", "at_most", 1 / TARGET)]]
        return (tables_text(self.shape.scaled(scale), self.threads)
                + f"algorithms: {json.dumps([OURS, *self.databases])}\npage_cache: unlimited\n"
                f"repetitions: {max(rounds, LEAST_ROUNDS)}\nclaims: {json.dumps(claims)}\n")

    def run(self, joinbench: Joinbench, scale: float,
            rounds: int) -> tuple[list[Comparison], dict[str, list[Sample]]]:
        site = joinbench.site
        for database in self.databases:
            install(site, database)
        result = joinbench.run(self.workload(scale, rounds))
        for reason in result.unfinished:
            print(f"failed: {reason}", file=sys.stderr)
        samples: dict[str, list[Sample]] = {}
        for entry in result.entries:
            samples.setdefault(self.contestant(entry["algorithm"]), []).append(sample_of(entry))
            if "database" in entry:
                site.versions[entry["database"]] = entry["database_version"].lstrip("v").split()[0]
        evidence = [claim["verdicts"][0]["evidence"][0] for claim in joinbench.claims()]
        ruled = [replace(comparison, ruling=ruling_of(faster, target))
                 for comparison, faster, target
                 in zip(self.comparisons(), evidence[::2], evidence[1::2])]
        return ruled, samples
