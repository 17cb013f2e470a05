"""Times one join, or one of the programs that it is set beside."""

import json
import os
import random
import time
from typing import Any

from .site import Failure, Sample, Site

MIB = 1 << 20
RATES = ("read_bytes_per_second", "write_bytes_per_second")


def join(site: Site, workload: Any) -> Sample:
    result = site.run({"repetitions": 1, "time_limit": "1h", **workload}, "--try-all").require_all()
    entry, = result.joins()
    seconds, moved_bytes = entry["real_time"], entry["read_bytes"] + entry["write_bytes"]
    requests = sum(entry[f"file_{kind}_requests"] for kind in ("sequential", "skip", "random"))
    sample = {"seconds": seconds, "cpu_seconds": entry["cpu_time"],
              "bytes_per_second": moved_bytes / seconds, "requests_per_second": requests / seconds,
              "spill_bytes": entry["spill_write_bytes"], "request_bytes": moved_bytes / requests,
              "peak_rss_bytes": result.process.peak_rss_bytes}
    details = entry.get("details", {})
    if "serial_cpu_seconds" in details:
        sample["serial_share"] = details["serial_cpu_seconds"] / entry["cpu_time"]
    if "mean_run_pages" in details:
        run_bytes = details["mean_run_pages"] * entry["page_bytes"]
        sample["run_over_memory"] = run_bytes / entry["memory_bytes"]
    return sample


def probe(site: Site, flags: list[str]) -> Sample:
    started = time.perf_counter()
    profile = site.probe(*flags)["device_profile"]
    return {"seconds": time.perf_counter() - started,
            "requests_per_second": 1 / profile["random_read_seconds"],
            **{rate: profile[f"sequential_{rate}"] for rate in RATES},
            **{key: float(profile[key]) for key in ("seek_bound", "span_bytes", "cache_bytes")
               if key in profile}}


def fio(site: Site, options: str, jobs: list[str], ramp: bool = False,
        uses: tuple[str, ...] = ()) -> Sample:
    """The best rates of the jobs, which run in turn on one fresh file.

    With `ramp`, the second in which writes fill a drive's cache does not count, if it has one.
    `{span}` in a job is that of the probe which it `uses`, but no more than a GiB.
    """
    if ramp and (site.probed["device_profile"]["seek_bound"] or site.model != "local"):
        options += " --ramp_time=1"
    span = min([1024 * MIB, *(int(site.samples[name][-1]["span_bytes"]) for name in uses)])
    sample: Sample = {}
    try:
        for job in jobs:
            # fio's own options need huge pages to be reserved; glibc's asks for transparent ones.
            output = site.start("env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1", "fio",
                                "--name=check", "--filename=fio.data", "--ioengine=io_uring",
                                "--direct=1", "--output-format=json", *options.split(),
                                *job.format(span=span).split()).output
            report = json.loads(output[output.index("{"):])
            site.versions["fio"] = report["fio version"].removeprefix("fio-")
            way = "write" if "--rw=write" in job else "read"
            key, field = (("requests_per_second", "iops") if "--rw=randread" in job else
                          (f"{way}_bytes_per_second", "bw_bytes"))
            sample[key] = max(sample.get(key, 0), report["jobs"][0][way][field])
    finally:
        (site.folder / "fio.data").unlink(missing_ok=True)
    return sample


def floor(site: Site, uses: list[str], left_mib: int, right_mib: int, memory_mib: int) -> Sample:
    """An ideal hybrid hash join reads both inputs, and spills the share that misses memory.

    It does so at the best rates that the contestants which it `uses` reached in any round.
    """
    inputs = (left_mib + right_mib) * MIB
    spilled = inputs * max(0, 1 - memory_mib / left_mib)
    samples = [sample for name in uses for sample in site.samples[name]]
    return {"seconds": sum(moved / max(sample[rate] for sample in samples)
                           for rate, moved in zip(RATES, (inputs + spilled, spilled)))}


def yardstick(site: Site, row_bytes: int, partitions: int, resident: int) -> Sample:
    program = site.folder / f"yardstick-{row_bytes}"
    if not program.exists():
        site.start("c++", "-std=c++20", "-O3", f"-DROW={row_bytes}", site.yardstick, "-luring",
                   "-o", program)
    output = site.start(program, ".", 1, partitions, resident).output
    return dict(zip(("seconds", "cpu_seconds"), map(float, output.split())))


def write_csv_files(site: Site, left_rows: int, right_rows: int) -> None:
    """Four columns of varying length. Each right row matches one of the left's unique keys."""
    source = random.Random(1)
    unique = source.sample(range(left_rows), left_rows)
    uniform = (source.randrange(left_rows) for _ in range(right_rows))
    for side, keys in ("left", unique), ("right", uniform):
        with (site.folder / f"{side}.csv").open("w") as file:
            file.write(f"key,{side}_id,{side}_note,{side}_amount\n")
            file.writelines(f"C{key:011},{row},{source.randbytes(source.randrange(5, 15)).hex()},"
                            f"{source.randrange(10**6) / 100}\n" for row, key in enumerate(keys))
    os.sync()


def csv_join(site: Site, left_rows: int, right_rows: int, script: str) -> Sample:
    """The whole of a script that joins left.csv and right.csv into joined.csv. $0 is joinbench."""
    if not (site.folder / "right.csv").exists():
        write_csv_files(site, left_rows, right_rows)
        site.versions["GNU coreutils"] = site.start("sort", "--version").output.split()[3]
    process = site.start("bash", "-eo", "pipefail", "-c", script, site.program)
    with (site.folder / "joined.csv").open("rb") as answer:
        rows = sum(piece.count(b"\n") for piece in iter(lambda: answer.read(MIB), b"")) - 1
    for name in "joined.csv", "left.sorted":
        (site.folder / name).unlink(missing_ok=True)
    if rows != right_rows:
        raise Failure(f"wrong answer: {rows} rows instead of {right_rows}")
    return {"seconds": process.seconds, "peak_rss_bytes": process.peak_rss_bytes}
