"""DuckDB and ClickHouse, from their npm packages, on tables of their own.

A process loads the tables and ends. Another runs the join once to warm itself, and then stays for
all the rounds.
"""

import json
import os
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .common import CACHE, Failure, Sample, Shape, Site, need

SCRIPT = Path(__file__).resolve().with_name("sql_session.js")
CLICKHOUSE_ENTRY_BYTES = 64  # a generous guess at a row's share of its hash table


class Session:
    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self.process = process

    def run(self, statement: str) -> tuple[float, str]:
        """The seconds, and the first value of the result."""
        assert self.process.stdin is not None and self.process.stdout is not None
        if self.process.poll() is None:
            print(statement, file=self.process.stdin, flush=True)
        answer = json.loads(self.process.stdout.readline() or '{"error": "the process ended"}')
        if "error" in answer:
            raise Failure(answer["error"][:600])
        return answer["seconds"], answer["value"]

    def forget_peak_rss(self) -> None:
        Path(f"/proc/{self.process.pid}/clear_refs").write_text("5")

    def peak_rss_bytes(self) -> int:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024


class Embedded(ABC):
    name: str
    engine: str  # as sql_session.js knows it
    package: str
    version: str
    xor_aggregate: str

    def __init__(self, site: Site) -> None:
        self.site = site
        self.sessions: dict[Shape, Session] = {}

    @abstractmethod
    def creation(self, shape: Shape) -> list[str]: ...

    @abstractmethod
    def settings(self, shape: Shape, threads: int) -> dict[str, str | int]: ...

    def modules(self) -> Path:
        folder = CACHE / self.engine
        manifest = folder / "node_modules" / self.package / "package.json"
        if not manifest.exists() or json.loads(manifest.read_text())["version"] != self.version:
            self.site.run(need("npm"), "install", "--no-save", "--prefix", folder,
                          f"{self.package}@{self.version}")
        return folder / "node_modules"

    @contextmanager
    def open(self, shape: Shape) -> Iterator[Session]:
        database = self.site.folder / f"{shape.tables}.{self.engine}"
        with subprocess.Popen([need("node"), SCRIPT, self.engine, database], cwd=self.site.folder,
                              env={**os.environ, "NODE_PATH": str(self.modules())}, text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            try:
                yield Session(process)
            except BaseException:
                process.kill()
                raise

    def configure(self, session: Session, shape: Shape, threads: int) -> None:
        for name, value in self.settings(shape, threads).items():
            session.run(f"SET {name} = {value!r}")

    def warm_session(self, shape: Shape, threads: int) -> Session:
        with self.open(shape) as loader:
            self.site.versions[self.name] = loader.run("SELECT version()")[1].removeprefix("v")
            for statement in self.creation(shape):
                loader.run(statement)
        session = self.site.cleanup.enter_context(self.open(shape))
        self.configure(session, shape, threads)
        session.run(shape.query(self.xor_aggregate))
        os.sync()
        return session

    def join(self, shape: Shape, threads: int) -> Sample:
        if shape not in self.sessions:
            self.sessions[shape] = self.warm_session(shape, threads)
        session = self.sessions[shape]
        self.configure(session, shape, threads)
        session.forget_peak_rss()
        seconds, rows = session.run(shape.query(self.xor_aggregate))
        shape.check_rows(int(rows))
        return {"seconds": seconds, "peak_rss_bytes": session.peak_rss_bytes()}


def payload(shape: Shape, hash_function: str, salt: int) -> str:
    columns = enumerate(shape.payload_columns())
    return ", ".join(f"{hash_function}(i * 64 + {salt + n}) AS {name}" for n, name in columns)


class DuckDb(Embedded):
    name = "DuckDB"
    engine = "duckdb"
    package = "@duckdb/node-api"
    version = "1.5.6-r.1"
    xor_aggregate = "bit_xor"

    def creation(self, shape: Shape) -> list[str]:
        return [
            f"CREATE TABLE {shape.tables}_l AS SELECT i AS k, {payload(shape, 'hash', 1)} "
            f"FROM range({shape.left_rows}) t(i) ORDER BY hash(i)",
            f"CREATE TABLE {shape.tables}_r AS "
            f"SELECT (hash(i * 64) % {shape.left_rows})::BIGINT AS k, "
            f"{payload(shape, 'hash', 32)} FROM range({shape.right_rows}) t(i)",
            "CHECKPOINT",
        ]

    def settings(self, shape: Shape, threads: int) -> dict[str, str | int]:
        return {"memory_limit": f"{shape.memory_bytes}B", "threads": threads,
                "preserve_insertion_order": "false"}


class ClickHouse(Embedded):
    name = "ClickHouse"
    engine = "chdb"
    package = "chdb"
    version = "3.4.0"
    xor_aggregate = "groupBitXor"

    def creation(self, shape: Shape) -> list[str]:
        # The rows are random, so compressing them would only cost time.
        columns = ", ".join(f"{name} UInt64 CODEC(NONE)"
                            for name in ["k", *shape.payload_columns()])
        left, right = f"{shape.tables}_l", f"{shape.tables}_r"
        return [
            *(f"CREATE TABLE {table} ({columns}) ENGINE = MergeTree ORDER BY tuple() "
              "SETTINGS max_bytes_to_merge_at_max_space_in_pool = 0"  # nothing in the background
              for table in (left, right)),
            f"INSERT INTO {left} SELECT number AS i, {payload(shape, 'intHash64', 1)} "
            f"FROM numbers({shape.left_rows}) ORDER BY intHash64(i)",
            f"INSERT INTO {right} WITH number AS i SELECT intHash64(i * 64) % {shape.left_rows}, "
            f"{payload(shape, 'intHash64', 32)} FROM numbers({shape.right_rows})",
        ]

    def settings(self, shape: Shape, threads: int) -> dict[str, str | int]:
        # Starting with enough buckets spares it splitting them again and again.
        hashed_bytes = shape.left_rows * (shape.row_bytes + CLICKHOUSE_ENTRY_BYTES)
        buckets = 1 << (hashed_bytes // shape.memory_bytes).bit_length()
        return {"join_algorithm": "grace_hash", "max_bytes_in_join": shape.memory_bytes,
                "grace_hash_join_initial_buckets": buckets, "max_threads": threads,
                "temporary_files_codec": "NONE"}
