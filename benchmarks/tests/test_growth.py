import unittest

from harness.growth import exponent


class Exponents(unittest.TestCase):
    def test_a_power_law_gives_its_power(self):
        sizes = [10, 300, 7000]
        for power in (0.5, 1, 2):
            self.assertAlmostEqual(exponent(sizes, [3 * size**power for size in sizes]), power)
