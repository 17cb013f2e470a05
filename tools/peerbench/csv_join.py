"""Two CSV files, joined by `joinbench join` and by GNU sort and join. Both write the whole answer
to a file, and the times are of the whole commands."""

import os
import random
from collections.abc import Iterable
from pathlib import Path

from .common import MIB, Sample, Shape, Site

KEY_DIGITS = 10

# The two header lines share their first field, so they join into the answer's header. --stable
# spares a comparison of whole lines, the batch size a second merge, and the pipe a copy of the
# larger file.
GNU_JOIN = """
export LC_ALL=C
options=(-t, -k1,1 --stable --buffer-size="$1b" --parallel="$2" --batch-size=512 -T .)
sort "${options[@]}" -o left.sorted left.csv
sort "${options[@]}" right.csv | join -t, --nocheck-order left.sorted - >joined.csv
"""


def write_table(path: Path, keys: Iterable[int], row_bytes: int, source: random.Random) -> None:
    payload_bytes = (row_bytes - KEY_DIGITS - len(",\n")) // 2
    with path.open("w") as file:
        file.write(f"key,{path.stem}\n")
        file.writelines(f"{key:0{KEY_DIGITS}},{source.randbytes(payload_bytes).hex()}\n"
                        for key in keys)


class CsvJoin:
    def __init__(self, site: Site, program: Path, shape: Shape) -> None:
        self.site = site
        self.program = program
        self.shape = shape

    def prepare(self) -> None:
        folder, shape = self.site.folder, self.shape
        if (folder / "right.csv").exists():
            return
        source = random.Random(1)
        unique = source.sample(range(shape.left_rows), shape.left_rows)
        uniform = (source.randrange(shape.left_rows) for _ in range(shape.right_rows))
        write_table(folder / "left.csv", unique, shape.row_bytes, source)
        write_table(folder / "right.csv", uniform, shape.row_bytes, source)
        os.sync()

    def measure(self, *command: str | Path) -> Sample:
        self.prepare()
        try:
            run = self.site.run(*command)
            with (self.site.folder / "joined.csv").open("rb") as answer:
                lines = sum(piece.count(b"\n") for piece in iter(lambda: answer.read(MIB), b""))
        finally:
            for name in ("joined.csv", "left.sorted"):
                (self.site.folder / name).unlink(missing_ok=True)
        self.shape.check_rows(lines - 1)
        return {"seconds": run.seconds, "peak_rss_bytes": run.peak_rss_bytes}

    def ours(self, threads: int, *flags: str) -> Sample:
        return self.measure(self.program, "join", "left.csv", "right.csv", "--on=key", "--dir=.",
                            f"--memory={self.shape.memory_bytes}", f"--threads={threads}",
                            "--output=joined.csv", *flags)

    def gnu(self, threads: int) -> Sample:
        self.site.versions["GNU coreutils"] = (
            self.site.run("sort", "--version").output.splitlines()[0].split()[-1])
        return self.measure("bash", "-eo", "pipefail", "-c", GNU_JOIN, "bash",
                            str(self.shape.memory_bytes), str(threads))
