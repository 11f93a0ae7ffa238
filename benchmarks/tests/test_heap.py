import unittest

from harness.heap import LARGEST_MIB, MIB, SMALLEST_MIB, first_guess, smallest_heap


def search(guess: int, needed: int) -> tuple[int, list[int]]:
    """The heap found for a peer that needs so much, and the heaps tried."""
    tried = []

    def suffices(heap: int) -> bool:
        tried.append(heap)
        return heap >= needed

    return smallest_heap(guess, suffices), tried


class HeapTest(unittest.TestCase):
    def test_a_right_guess_and_a_low_one_take_two_trials(self) -> None:
        self.assertEqual(search(1024, needed=700), (1024, [1024, 512]))
        self.assertEqual(search(512, needed=700), (1024, [512, 1024]))

    def test_a_high_guess_halves_until_it_fails(self) -> None:
        self.assertEqual(search(2048, needed=700), (1024, [2048, 1024, 512]))

    def test_the_largest_heap_is_never_tried_again(self) -> None:
        self.assertEqual(search(8192, needed=9000), (LARGEST_MIB, [8192]))
        self.assertEqual(search(LARGEST_MIB, needed=9000), (LARGEST_MIB, [8192]))

    def test_the_search_ends_at_the_smallest_heap(self) -> None:
        self.assertEqual(search(64, needed=1), (SMALLEST_MIB, [64, 32]))

    def test_the_guess_leaves_room_for_the_young_generation(self) -> None:
        self.assertEqual(first_guess(600 * MIB), 1024)
        self.assertEqual(first_guess(700 * MIB), 2048)
        self.assertEqual(first_guess(15_000 * MIB), LARGEST_MIB)
