"""What every contestant shares: the joins, a measurement, and how programs are run."""

import os
import shutil
import subprocess
import time
from dataclasses import dataclass, field, replace
from pathlib import Path

MIB = 1 << 20
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "joinbench"

# The figures of one measurement, such as "seconds". One that is unknown is absent.
Sample = dict[str, float]


class Failure(Exception):
    """A contestant could not be measured. The others go on."""


@dataclass(frozen=True)
class Shape:
    """Each right row matches one of the left's unique keys."""

    name: str
    left_rows: int
    right_rows: int
    row_bytes: int
    memory_bytes: int
    text: bool = False  # text keys, and rows whose sizes vary around row_bytes

    def scaled(self, factor: float) -> "Shape":
        left, right = (max(1, round(rows * factor)) for rows in (self.left_rows, self.right_rows))
        return replace(self, left_rows=left, right_rows=right)

    def check_rows(self, rows: int) -> None:
        if rows != self.right_rows:
            raise Failure(f"wrong answer: {rows} rows instead of {self.right_rows}")


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    peak_rss_bytes: int


@dataclass
class Site:
    """Where a comparison runs."""

    folder: Path  # on the device under test; removed at the end
    versions: dict[str, str] = field(default_factory=dict)

    def run(self, *command: str | Path) -> Finished:
        # A child of this process would inherit its peak RSS; a child of GNU time does not.
        usage = self.folder / "usage"
        wrapper: list[str | Path] = [need("time"), "--format=%M", "--output", usage]
        started = time.perf_counter()
        outcome = subprocess.run([*wrapper, *command], cwd=self.folder, stdin=subprocess.DEVNULL,
                                 capture_output=True, text=True)
        seconds = time.perf_counter() - started
        if outcome.returncode != 0:
            raise Failure(outcome.stderr.strip()[-600:] or f"exit status {outcome.returncode}")
        return Finished(outcome.stdout, seconds, int(usage.read_text()) * 1024)


def need(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        raise Failure(f"{program} is missing; run tools/install-packages peers")
    return path
