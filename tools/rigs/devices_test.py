"""Judges what the program said in devices.sh. It runs in the folder of the guest's results."""

import json
import unittest
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PAD = "x" * 100
METADATA_BYTES = 2**20  # what a device may count beyond a join's own requests


@dataclass
class Disk:
    """What is true of a disk, from how the guest and devices.sh made it."""

    name: str
    stack: list[str]
    label: str
    filesystem: str = "ext4"
    disks: int = 1
    always_counts: bool = True  # Linux 6.1 keeps no counters for multipath NVMe


DISKS = [
    Disk("nvme", ["nvme"], "qemu-nvme-ctrl"),
    Disk("multipath", ["nvme"], "qemu-nvme-ctrl", always_counts=False),
    Disk("sata1", ["sata"], "example-sata-ssd-one"),
    Disk("sata2", ["sata"], "example-sata-ssd-two"),
    Disk("usb", ["usb"], "qemu-harddisk"),
    Disk("raid", ["raid1", "virtio"], "virtio-disk", disks=2),
    Disk("lvm", ["lvm", "crypt", "virtio"], "virtio-disk"),
    Disk("btrfs", ["virtio"], "virtio-disk", filesystem="btrfs"),
    Disk("vfat", ["virtio"], "virtio-disk", filesystem="vfat"),
]


def result(name: str) -> Any:
    return json.loads(Path(f"{name}.json").read_text())


def joins_of(name: str) -> list[Any]:
    return [entry for entry in result(name)["benchmarks"] if entry["run_type"] == "iteration"]


class Devices(unittest.TestCase):
    def assert_ended(self, command: str, status: int = 0, saying: str = "") -> None:
        errors = Path(f"{command}.err").read_text()
        self.assertEqual(int(Path(f"{command}.status").read_text()), status, errors)
        self.assertIn(saying, errors)

    def test_the_probe_ran_and_every_result_passes_the_check(self) -> None:
        self.assert_ended("probe")
        self.assert_ended("check")

    def test_files_are_joined_on_each_disk(self) -> None:
        joined = sorted(f"{key},{PAD},{key},{PAD}" for key in range(0, 20_000, 6))
        for disk in DISKS:
            with self.subTest(disk.name):
                self.assert_ended(f"{disk.name}-join", saying="Verified")
                rows = Path(f"{disk.name}-join.out").read_text().splitlines()[1:]
                self.assertTrue(sorted(rows) == joined, f"{len(rows)} other rows")

    def test_all_disks_give_one_verified_answer(self) -> None:
        for disk in DISKS:
            self.assert_ended(f"{disk.name}-run")
            self.assertEqual(result(disk.name).get("unfinished", []), [])
            self.assertEqual(len({entry["algorithm"] for entry in joins_of(disk.name)}), 2)
        (verified, _, _), = {(entry["verified"], entry["rows_out"], entry["checksum"])
                             for disk in DISKS for entry in joins_of(disk.name)}
        self.assertTrue(verified)

    def test_each_disk_is_described_as_it_was_made(self) -> None:
        for disk in DISKS:
            with self.subTest(disk.name):
                context = result(disk.name)["context"]
                device, filesystem = context["device"], context["filesystem"]
                self.assertEqual(context["label"], disk.label)
                self.assertEqual(device["kind"], disk.stack[-1])
                self.assertEqual(device["stack"], disk.stack)
                self.assertEqual(device.get("disks", 1), disk.disks)
                self.assertEqual(filesystem["type"], disk.filesystem)
                self.assertTrue(filesystem["direct_io"])
                self.assertFalse(filesystem.get("cached"))
                self.assertEqual(context["engine"]["name"], "io_uring")
                self.assertTrue(context["cpu"]["virtual_machine"])
                self.assertEqual(context["topology"]["numa_nodes"], 2)
                # Only the first disk's bus belongs to a node.
                self.assertEqual(context["topology"]["placement"],
                                 "near-device" if disk.name == "nvme" else "unknown-locality")
                self.assertNotIn("secret", json.dumps(context))  # of the serial numbers
                self.assertEqual("writes zeros" in str(context.get("warnings")),
                                 disk.filesystem == "vfat")

    def test_the_kernel_and_the_device_count_what_the_joins_asked_for(self) -> None:
        for disk, entry in ((disk, entry) for disk in DISKS for entry in joins_of(disk.name)):
            with self.subTest(disk.name, algorithm=entry["algorithm"]):
                self.assertGreater(entry["spill_write_bytes"], 0)
                self.assertFalse(entry.get("disturbed") or entry.get("cache_served"))
                counts = disk.always_counts or "device_read_bytes" in entry
                for witness in ["kernel", "device"] if counts else ["kernel"]:
                    for count in "read_bytes", "write_bytes":
                        excess = entry[f"{witness}_{count}"] - entry[count]
                        self.assertGreaterEqual(excess, 0, f"{witness}_{count}")
                        if (disk.filesystem, count) != ("vfat", "write_bytes"):  # its zeros
                            self.assertLessEqual(excess, METADATA_BYTES, f"{witness}_{count}")

    def test_a_limit_on_memory_is_kept_or_named(self) -> None:
        self.assert_ended("memory-default", saying="Result    400,000 rows")
        self.assert_ended("memory-too-much", status=2, saying="--memory")
        self.assert_ended("memory-run", status=2, saying="24 MiB")

    def test_a_quota_of_processor_time_is_seen_as_a_stall(self) -> None:
        self.assert_ended("quota-run")
        self.assertEqual({entry.get("stalled") for entry in joins_of("quota")}, {True})
