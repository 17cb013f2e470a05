"""Judges the two runs of page_cache.sh. It runs in the folder of the guest's results."""

import unittest

from devices_test import joins_of, result

TOLERANCE = 0.15


class PageCache(unittest.TestCase):
    def test_the_allowance_moves_the_bytes_that_a_control_group_does(self) -> None:
        print("\nMiB read + written with the allowance, and in a control group")
        for run in "allowance", "group":
            self.assertEqual(result(run).get("unfinished", []), [])
        for pair in zip(joins_of("allowance"), joins_of("group"), strict=True):
            moved = [(entry["device_read_bytes"] / 2**20, entry["device_write_bytes"] / 2**20)
                     for entry in pair]
            ratio = sum(moved[0]) / sum(moved[1])
            print(pair[0]["name"], *(f"{read:.0f} + {written:.0f}" for read, written in moved),
                  f"{ratio:.2f}", sep=" | ")
            with self.subTest(pair[0]["name"]):
                self.assertAlmostEqual(ratio, 1, delta=TOLERANCE)
