"""PostgreSQL, as a private cluster that listens only on a Unix socket."""

import os
import re
import shutil
import tempfile
from pathlib import Path

from .common import Failure, Sample, Shape, Site, need


def creation(shape: Shape) -> list[str]:
    def payload(salt: int) -> str:
        names = enumerate(shape.payload_columns())
        return ", ".join(f"hashint8extended(i, {salt + n}) AS {name}" for n, name in names)

    return [
        f"CREATE UNLOGGED TABLE {shape.tables}_l AS SELECT i AS k, {payload(1)} "
        f"FROM generate_series(0::int8, {shape.left_rows - 1}) i ORDER BY hashint8extended(i, 0)",
        f"CREATE UNLOGGED TABLE {shape.tables}_r AS "
        f"SELECT abs(hashint8extended(i, 0) % {shape.left_rows}) AS k, {payload(32)} "
        f"FROM generate_series(1::int8, {shape.right_rows}) i",
        "VACUUM FREEZE ANALYZE",
    ]


def server_programs() -> Path:
    # Debian keeps them off the PATH.
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return (debian[-1] if debian else Path(need("initdb"))).parent


class Postgres:
    def __init__(self, site: Site) -> None:
        self.site = site
        self.sockets: str | None = None
        self.loaded: set[Shape] = set()

    def call(self, program: str, *arguments: str | Path) -> str:
        # The server refuses to run as root.
        user = [need("runuser"), "--user=postgres", "--"] if os.geteuid() == 0 else []
        return self.site.run(*user, server_programs() / program, *arguments).output

    def start(self) -> None:
        # A socket's path must be short, which the folder's may not be.
        sockets = self.site.cleanup.enter_context(tempfile.TemporaryDirectory())
        cluster = Path(tempfile.mkdtemp(dir=self.site.folder))
        if os.geteuid() == 0:
            self.site.folder.chmod(0o711)
            for folder in (Path(sockets), cluster):
                shutil.chown(folder, "postgres")
        self.call("initdb", "--pgdata", cluster, "--auth=trust", "--no-sync", "--locale=C")
        with (cluster / "postgresql.conf").open("a") as settings:
            settings.write(
                f"listen_addresses = ''\nunix_socket_directories = '{sockets}'\n"
                "hash_mem_multiplier = 1\nshared_buffers = 16MB\n"
                "max_parallel_workers_per_gather = 0\nautovacuum = off\n")
        self.call("pg_ctl", "start", "--pgdata", cluster, "--log", cluster / "log")
        self.site.cleanup.callback(self.call, "pg_ctl", "stop", "--pgdata", cluster, "-mimmediate")
        self.sockets = sockets
        self.site.versions["PostgreSQL"] = self.sql("SHOW server_version").split()[0]

    def sql(self, *statements: str) -> str:
        return self.call("psql", f"--host={self.sockets}", "--dbname=postgres", "--no-psqlrc",
                         "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1",
                         *(f"--command={statement}" for statement in statements))

    def join(self, shape: Shape) -> Sample:
        if self.sockets is None:
            self.start()
        limit = f"SET work_mem = '{shape.memory_bytes // 1024}kB'"
        if shape not in self.loaded:
            self.sql(*creation(shape), limit, shape.query())  # the query warms it
            os.sync()
            self.loaded.add(shape)
        output = self.sql(limit, "\\timing on", shape.query(),
                          "SELECT pg_read_file('/proc/self/status')")
        found = re.match(r"(\d+)\|.*?Time: ([\d.]+) ms.*VmHWM:\s*(\d+) kB", output, re.DOTALL)
        if found is None:
            raise Failure(f"psql printed something unexpected: {output[:200]}")
        shape.check_rows(int(found[1]))
        return {"seconds": float(found[2]) / 1000, "peak_rss_bytes": int(found[3]) * 1024}
