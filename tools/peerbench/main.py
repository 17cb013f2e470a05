"""Runs joinbench beside fio, DuckDB, ClickHouse, PostgreSQL and GNU sort and join on the same
joins, and prints the ratios as Markdown. At scale 1 it needs up to 45 GB in the folder."""

import argparse
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

from .common import Failure, Sample, Site
from .comparisons import GROUPS, RACES, Field
from .fio import floor
from .ours import Joinbench
from .record import Comparison, Record
from .table import tables

ROOT = Path(__file__).resolve().parents[2]
BEGIN, END = "<!-- tools/peers: begin -->", "<!-- tools/peers: end -->"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP",
                        help=f"any of {', '.join(GROUPS)} (default: all)")
    parser.add_argument("--dir", type=Path, default=Path("/var/tmp"),
                        help="a folder on the device (default: %(default)s)")
    parser.add_argument("--rounds", type=int, default=3, help="default: %(default)s")
    parser.add_argument("--scale", type=float, default=1,
                        help="multiplies the rows, not the memory; the targets hold at 1")
    parser.add_argument("--program", type=Path, default=ROOT / "build/joinbench")
    parser.add_argument("--output", type=Path, metavar="FILE", help="for every sample, as JSON")
    parser.add_argument("--read", type=Path, nargs="+", metavar="FILE",
                        help="measure nothing, and make the tables from these outputs")
    parser.add_argument("--update", type=Path, metavar="PAGE",
                        help=f"put the tables there, between {BEGIN} and {END}")
    arguments = parser.parse_intermixed_args()
    if unknown := sorted(set(arguments.groups) - set(GROUPS)):
        parser.error(f"unknown group '{unknown[0]}'; choose from {', '.join(GROUPS)}")
    if arguments.read:
        return arguments
    if arguments.update:
        parser.error("--update takes its tables from --read")
    if not min(arguments.rounds, arguments.scale) > 0:
        parser.error("--rounds and --scale must be positive")
    for folder in [arguments.dir, *([arguments.output.parent] if arguments.output else [])]:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} is missing; build it, or give --program")
    return arguments


def measure(measures: dict[str, Callable[[], Sample]], rounds: int) -> dict[str, list[Sample]]:
    """A contestant that ever fails is left out."""
    samples: dict[str, list[Sample]] = {name: [] for name in measures}
    for number in range(rounds):
        # Reversing every other round cancels a steady drift of the device.
        for name in list(samples)[::-1 if number % 2 else 1]:
            print(f"round {number + 1}: {name}", end="", file=sys.stderr, flush=True)
            os.sync()  # nobody pays for the writes of the one before
            try:
                sample = measures[name]()
            except Failure as failure:
                print(f": failed: {failure}", file=sys.stderr)
                del samples[name]
                continue
            print(f": {sample['seconds']:.3g} s" if "seconds" in sample else "", file=sys.stderr)
            samples[name].append(sample)
    return samples


def race(joinbench: Joinbench, arguments: argparse.Namespace,
         samples: dict[str, list[Sample]]) -> list[Comparison]:
    """Adds to the samples. A race that fails has none."""
    comparisons = []
    for each in RACES:
        if each.group not in (arguments.groups or GROUPS):
            continue
        print(f"racing {', '.join(each.databases)} on {each.shape.name}", file=sys.stderr)
        try:
            ruled, its_samples = each.run(joinbench, arguments.scale, arguments.rounds)
        except Failure as failure:
            print(f"failed: {failure}", file=sys.stderr)
            ruled, its_samples = each.comparisons(), {}
        comparisons += ruled
        samples.update(its_samples)
    return comparisons


def compare(arguments: argparse.Namespace, site: Site) -> Record:
    joinbench = Joinbench(site, arguments.program.resolve())
    field = Field(site, joinbench, arguments.scale)
    comparisons = [comparison for group in GROUPS if group in (arguments.groups or GROUPS)
                   for comparison in field.comparisons(group)]
    samples = measure(field.measures, arguments.rounds)
    comparisons += race(joinbench, arguments, samples)
    if arguments.scale != 1:
        comparisons = [replace(comparison, target=None) for comparison in comparisons]
    for name, (shape, sources) in field.floors.items():
        if all(source in samples for source in sources):
            rates = [sample for source in sources for sample in samples[source]]
            samples[name] = [floor(shape, rates)] * arguments.rounds
    return Record(datetime.now(timezone.utc).date().isoformat(), joinbench.device["label"],
                  joinbench.device["provenance"], arguments.scale, arguments.rounds,
                  site.versions, comparisons, samples)


def run(arguments: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory(prefix="peers.", dir=arguments.dir) as folder:
        record = compare(arguments, Site(Path(folder).resolve()))
    print(tables([record]))
    if arguments.output:
        record.save(arguments.output)
    entered = {side for one in record.comparisons for side in (one.ours, one.theirs) if side}
    return 0 if entered <= record.samples.keys() else 1


def update(page: Path, text: str) -> None:
    before, begin, rest = page.read_text().partition(BEGIN)
    _, end, after = rest.partition(END)
    if not begin or not end:
        raise Failure(f"{page} needs a line {BEGIN} and, after it, {END}")
    page.write_text(f"{before}{BEGIN}\n\n{text}\n\n{END}{after}")


def main() -> int:
    arguments = parse_arguments()
    # A kill unwinds too, which removes the data.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if not arguments.read:
            return run(arguments)
        text = tables([Record.load(path) for path in arguments.read])
        if arguments.update:
            update(arguments.update, text)
        else:
            print(text)
        return 0
    except (Failure, OSError, KeyboardInterrupt) as error:
        print(f"peers: {str(error) or 'interrupted'}", file=sys.stderr)
        return 1
