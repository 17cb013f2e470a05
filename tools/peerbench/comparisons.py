"""The comparisons, the target that each is held against, and how each contestant is measured."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from .common import MIB, Sample, Shape, Site
from .csv_join import CsvJoin
from .databases import Race
from .fio import fio_rates
from .ours import Joinbench
from .record import Comparison

WIDE = Shape("wide", 4 << 20, 16 << 20, 64, 64 * MIB)
NARROW = Shape("narrow", 16 << 20, 64 << 20, 16, 64 * MIB)
LARGE = Shape("four times wide in 512 MiB", 16 << 20, 64 << 20, 64, 512 * MIB)
TENFOLD = Shape("ten times wide", 40 << 20, 160 << 20, 64, 64 * MIB)
TEXT = replace(WIDE, name="wide with text keys and variable rows", text=True)
CSV = Shape("1 GB of CSV", 3_125_000, 12_500_000, 64, 64 * MIB)
THREAD_SWEEPS = {
    Shape("128 with 256 MiB in 32 MiB", 2 << 20, 4 << 20, 64, 32 * MIB): (4, 16),
    Shape("512 with 1024 MiB in 256 MiB", 8 << 20, 16 << 20, 64, 256 * MIB): (16, 64),
}
THREADS = 2  # of everything else

GROUPS = ("floor", "speed", "wide", "narrow", "large", "postgres", "csv", "threads", "tenfold")
RACES = [Race("wide", WIDE, THREADS, ("duckdb", "clickhouse")),
         Race("narrow", NARROW, THREADS, ("duckdb", "clickhouse")),
         Race("large", LARGE, THREADS, ("duckdb", "clickhouse")),
         Race("postgres", WIDE, 1, ("postgresql-hash",))]


class Field:
    """Enters contestants by name. Each is measured once a round, however many comparisons it is
    in."""

    def __init__(self, site: Site, joinbench: Joinbench, scale: float) -> None:
        self.site = site
        self.joinbench = joinbench
        self.scale = scale
        self.measures: dict[str, Callable[[], Sample]] = {}
        # Not measured, but worked out from the rates of these contestants.
        self.floors: dict[str, tuple[Shape, list[str]]] = {}
        self.seek_bound: bool = joinbench.device["device_profile"]["seek_bound"]

    def enter(self, name: str, measure: Callable[[], Sample]) -> str:
        self.measures[name] = measure
        return name

    def enter_join(self, who: str, shape: Shape, threads: int,
                   measure: Callable[[], Sample]) -> str:
        return self.enter(f"{who}, {shape.name}, {threads} thread{'s' * (threads > 1)}", measure)

    def ours(self, shape: Shape, threads: int = THREADS, algorithm: str = "dynamic-hash") -> str:
        measure = partial(self.joinbench.join, shape.scaled(self.scale), algorithm, threads)
        return self.enter_join(algorithm, shape, threads, measure)

    def fio(self, gib: int) -> str:
        has_cache = self.seek_bound or self.joinbench.device["provenance"] == "emulated"
        size_bytes = round(gib * 1024 * MIB * self.scale)
        measure = partial(fio_rates, self.site, size_bytes, has_cache)
        return self.enter(f"fio over {gib} GiB", measure)

    def floor_of(self, shape: Shape, sources: list[str]) -> str:
        name = f"the floor, {shape.name}"
        self.floors[name] = (shape.scaled(self.scale), sources)
        return name

    def comparisons(self, group: str) -> list[Comparison]:
        makers: dict[str, Callable[[], list[Comparison]]] = {
            "floor": self.floor,
            "speed": self.speed,
            "csv": self.csv,
            "threads": self.threads,
            "tenfold": self.tenfold,
        }
        return makers[group]() if group in makers else []

    def floor(self) -> list[Comparison]:
        probe = self.enter("the probe", self.joinbench.rates)
        fio = self.fio(1)
        wide = self.floor_of(WIDE, [probe, fio])
        found = [
            Comparison("floor", "read rate", probe, fio, 0.95),
            Comparison("floor", "write rate", probe, fio, 0.95),
            Comparison("floor", "time", self.ours(WIDE, 1), wide, 1.25 if self.seek_bound else 2),
            Comparison("floor", "time", self.ours(WIDE), wide, 1.25),
        ]
        if self.seek_bound:  # narrow rows test the processor, which such a disk hides
            return found
        narrow = self.floor_of(NARROW, [probe, fio])
        return [*found, Comparison("floor", "time", self.ours(NARROW), narrow, 2)]

    def speed(self) -> list[Comparison]:
        hashing = self.ours(WIDE)
        jm2 = self.ours(WIDE, algorithm="jm2")
        heap_filter = self.ours(WIDE, algorithm="heap-filter")
        return [
            Comparison("speed", "time", jm2, hashing, 2),
            Comparison("speed", "CPU", heap_filter, jm2, 1.75),
            Comparison("speed", "run length", heap_filter, None, 1.7),
            Comparison("speed", "time", self.ours(TEXT), hashing, 1.5),
        ]

    def csv(self) -> list[Comparison]:
        files = CsvJoin(self.site, self.joinbench.program, CSV.scaled(self.scale))
        gnu = self.enter_join("sort and join", CSV, THREADS, partial(files.gnu, THREADS))
        found = []
        for command in "join", "join --verify":
            measure = partial(files.ours, THREADS, *command.split()[1:])
            ours = self.enter_join(command, CSV, THREADS, measure)
            found.append(Comparison("csv", "speed", ours, gnu, 5))
        return found

    def threads(self) -> list[Comparison]:
        found = []
        for shape, counts in THREAD_SWEEPS.items():
            for algorithm in "dynamic-hash", "jm2":
                one = self.ours(shape, 1, algorithm)
                for count in counts:
                    many = self.ours(shape, count, algorithm)
                    found += [Comparison("threads", "spill", many, one, 1.1),
                              Comparison("threads", "mean request", many, one, 0.5),
                              Comparison("threads", "CPU", many, one, 1.4),
                              Comparison("threads", "serial share", many, None, 0.03)]
        return found

    def tenfold(self) -> list[Comparison]:
        # Many devices slow down over a long write. fio tells how much of that is theirs.
        fio = self.fio(10)
        return [
            Comparison("tenfold", "time per byte", self.ours(TENFOLD), self.ours(WIDE), 1.2),
            Comparison("tenfold", "write rate", fio, self.fio(1)),
            Comparison("tenfold", "time", self.ours(TENFOLD), self.floor_of(TENFOLD, [fio])),
        ]
