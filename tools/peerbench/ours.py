"""joinbench, through its command line alone."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .common import Failure, Sample, Shape, Site
from .fio import RATES

TEXT_SPREAD_BYTES = 24  # a row with a text key needs 32 bytes before its payload


def tables_text(shape: Shape, threads: int) -> str:
    size = str(shape.row_bytes)
    if shape.text:
        size = f"{shape.row_bytes - TEXT_SPREAD_BYTES}..{shape.row_bytes + TEXT_SPREAD_BYTES}"
    return (f"left: {{rows: {shape.left_rows}, row_size: {size}, keys: unique}}\n"
            f"right: {{rows: {shape.right_rows}, row_size: {size}, keys: uniform}}\n"
            f"key_type: {'text' if shape.text else 'integer'}\n"
            f"memory: {shape.memory_bytes}\nthreads: {threads}\ntime_limit: 3600s\n")


def figures_of(entry: dict[str, Any]) -> Sample:
    moved_bytes = entry["read_bytes"] + entry["write_bytes"]
    requests = sum(entry[f"file_{pattern}_requests"]
                   for pattern in ("sequential", "skip", "random"))
    sample = {"seconds": entry["real_time"], "cpu_seconds": entry["cpu_time"],
              "bytes_per_second": moved_bytes / entry["real_time"],
              "spill_bytes": entry["spill_write_bytes"], "request_bytes": moved_bytes / requests}
    details = entry.get("details", {})
    if "serial_cpu_seconds" in details:
        sample["serial_share"] = details["serial_cpu_seconds"] / entry["cpu_time"]
    if "mean_run_pages" in details:
        run_bytes = details["mean_run_pages"] * entry["page_bytes"]
        sample["run_over_memory"] = run_bytes / entry["memory_bytes"]
    return sample


@dataclass(frozen=True)
class Result:
    entries: list[dict[str, Any]]  # of the timed joins, all verified
    unfinished: list[str]  # why, for each other case
    peak_rss_bytes: int


class Joinbench:
    def __init__(self, site: Site, program: Path) -> None:
        self.site = site
        self.program = program
        self.profile = site.folder / "profile.json"
        self.result = site.folder / "result.json"
        site.versions["joinbench"] = site.run(program, "--version").output.strip().split(" ", 1)[1]
        self.device = self.probe()
        self.profile.write_text(json.dumps(self.device))
        self.unreported = [self.device]

    def probe(self) -> Any:
        return json.loads(self.site.run(self.program, "probe", "--brief", "--dir",
                                        self.site.folder, "--output", "-").output)

    def rates(self) -> Sample:
        """By a fresh probe. The first round has the one that gave the profile."""
        profile = (self.unreported.pop() if self.unreported else self.probe())["device_profile"]
        return {rate: profile[f"sequential_{rate}"] for rate in RATES.values()}

    def run(self, workload_text: str) -> Result:
        workload = self.site.folder / "peers.yaml"
        workload.write_text(workload_text)
        run = self.site.run(self.program, "run", workload, "--dir", self.site.folder, "--try-all",
                            "--profile", self.profile, "--output", self.result, "--force")
        document = json.loads(self.result.read_text())
        return Result(
            [entry for entry in document["benchmarks"] if entry["run_type"] == "iteration"],
            [f"{case['algorithm']}: {case['message']}" for case in document.get("unfinished", [])],
            run.peak_rss_bytes)

    def claims(self) -> Any:
        """Those of the last run, with their verdicts."""
        output = self.site.run(self.program, "compare", self.result, "--format", "json").output
        return json.loads(output)["comparisons"][0]["claims"]

    def join(self, shape: Shape, algorithm: str, threads: int) -> Sample:
        result = self.run(f"{tables_text(shape, threads)}algorithms: {algorithm}\nrepetitions: 1\n")
        if result.unfinished:
            raise Failure(result.unfinished[0])
        shape.check_rows(result.entries[0]["rows_out"])
        return {**figures_of(result.entries[0]), "peak_rss_bytes": result.peak_rss_bytes}
