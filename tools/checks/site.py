"""Where a check runs, and how it starts joinbench and other programs there."""

import json
import subprocess
import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

ROOT = Path(__file__).resolve().parents[2]

# The figures of one measurement, such as "seconds". One that is unknown is absent.
Sample = dict[str, float]


class Failure(Exception):
    """Something could not be measured."""


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    peak_rss_bytes: int


@dataclass(frozen=True)
class Result:
    """Of `joinbench run`, which has verified every join."""

    path: Path
    document: Any
    process: Finished

    def joins(self) -> list[Any]:
        return [entry for entry in self.document["benchmarks"] if entry["run_type"] == "iteration"]

    def cases(self) -> dict[str, Any]:
        """By name: each case's first join, with the median of the times and of the predictions."""
        joins = defaultdict(list)
        for entry in self.joins():
            joins[entry["name"]].append(entry)
        return {name: same[0] | {key: median(entry[key] for entry in same)
                                 for key in ("real_time", "predicted_seconds") if key in same[0]}
                for name, same in joins.items()}

    def require_all(self) -> "Result":
        for case in self.document.get("unfinished", []):
            raise Failure(f"{case['name']}: {case['message']}")
        return self


@dataclass
class Site:
    program: Path
    folder: Path  # on the device under test; removed at the end
    results: Path  # for workloads and result files, which are kept
    model: str  # the spindle's, with its settings, or "local"
    yardstick: Path | None = None
    versions: dict[str, str] = field(default_factory=dict)
    samples: dict[str, list[Sample]] = field(default_factory=dict)  # so far, by contestant
    runs: int = 0

    def __post_init__(self) -> None:
        self.versions["joinbench"] = self.start(self.program, "--version").output.split(
            maxsplit=1)[1].strip()

    def start(self, *command: object) -> Finished:
        # A child of this process would inherit its peak RSS; a child of GNU time does not.
        usage = self.results / "usage"
        started = time.perf_counter()
        outcome = subprocess.run(["time", "--format=%M", f"--output={usage}", *map(str, command)],
                                 cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True,
                                 text=True)
        seconds = time.perf_counter() - started
        if outcome.returncode != 0:
            raise Failure(outcome.stderr.strip()[-600:] or f"exit status {outcome.returncode}")
        return Finished(outcome.stdout, seconds, int(usage.read_text()) * 1024)

    def ask(self, *arguments: object) -> Any:
        """What a command of joinbench prints as JSON."""
        return json.loads(self.start(self.program, *arguments).output)

    def probe(self, *flags: str) -> Any:
        return self.ask("probe", "--dir", self.folder, "--output", "-", *flags)

    @cached_property
    def probed(self) -> Any:
        """One brief probe, which tunes the runs."""
        return self.probe("--brief")

    def command(self, workload: Any, own_probe: bool = False) -> list[object]:
        """`workload` is a suite's name, or what a workload file holds."""
        self.runs += 1
        if not isinstance(workload, str):
            file = self.results / f"{self.runs}.yaml"
            file.write_text(json.dumps({"name": "check", **workload}))  # JSON is YAML
            workload = file
        command = [self.program, "run", workload, "--dir", self.folder]
        if own_probe:
            return command
        profile = self.results / "profile"
        profile.write_text(json.dumps(self.probed))
        return [*command, "--profile", profile]

    def run(self, workload: Any, *flags: str, own_probe: bool = False) -> Result:
        command = self.command(workload, own_probe)
        path = self.results / f"{self.runs}.json"
        process = self.start(*command, "--output", path, "--force", *flags)
        return Result(path, json.loads(path.read_text()), process)

    def compare(self, result: Result) -> Any:
        return self.ask("compare", result.path, "--format", "json")["comparisons"][0]
