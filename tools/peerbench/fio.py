"""The device's own limit, and the floor that follows from it.

fio is given what joinbench has: io_uring, direct I/O, registered buffers on huge pages, 1 MiB
requests at depth 8, and a fresh file.
"""

import json

from .common import MIB, Sample, Shape, Site, need

BEYOND_CACHE_BYTES = 1024 * MIB  # hard disks have up to half as much
RATES = {"read": "read_bytes_per_second", "write": "write_bytes_per_second"}


def transfer(site: Site, operation: str, size_bytes: int, ramp_seconds: int) -> float:
    # fio's own options need huge pages to be reserved; glibc's asks for transparent ones.
    output = site.run(
        "env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1", need("fio"), "--name=floor",
        "--filename=fio.data", "--ioengine=io_uring", "--direct=1", "--fixedbufs",
        "--registerfiles", "--bs=1M", "--iodepth=8", f"--rw={operation}",
        f"--size={max(size_bytes // MIB, 16)}M", f"--ramp_time={ramp_seconds}",
        "--output-format=json").output
    report = json.loads(output[output.index("{"):])
    site.versions["fio"] = report["fio version"].removeprefix("fio-")
    return float(report["jobs"][0][operation]["bw_bytes"])


def fio_rates(site: Site, size_bytes: int, has_cache: bool) -> Sample:
    """Writes a file and reads it back. For a drive with a cache the file is larger than
    that, and the first second, in which writes fill it, does not count."""
    if has_cache:
        size_bytes = max(size_bytes, BEYOND_CACHE_BYTES)
    try:
        return {RATES[operation]: transfer(site, operation, size_bytes, int(has_cache))
                for operation in ("write", "read")}
    finally:
        (site.folder / "fio.data").unlink(missing_ok=True)


def floor(shape: Shape, rates: list[Sample]) -> Sample:
    """An ideal hybrid hash join reads both inputs, and spills the share that misses memory. It does
    so at the best of the rates."""
    inputs = (shape.left_rows + shape.right_rows) * shape.row_bytes
    resident = min(1.0, shape.memory_bytes / (shape.left_rows * shape.row_bytes))
    spilled = inputs * (1 - resident)
    traffic = {RATES["read"]: inputs + spilled, RATES["write"]: spilled}
    seconds = sum(moved / max(sample[rate] for sample in rates) for rate, moved in traffic.items())
    return {"seconds": seconds, "bytes_per_second": sum(traffic.values()) / seconds}
