import threading

import numpy as np
import pytest

from stockwright.cores import _cached, _cores, _spread


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_work_within_work_ends_and_keeps_its_order(threads):
    def nested(depth):
        def work(number):
            return [number, *_spread(nested(depth - 1), range(4))] if depth else number

        return work

    expected = list(map(nested(3), range(5)))
    with _cores(threads):
        assert list(_spread(nested(3), range(5))) == expected


def test_pieces_run_at_the_same_time_even_within_a_piece():
    both = threading.Barrier(2, timeout=60)

    def meet(_=None):
        return sorted(_spread(lambda _: both.wait(), range(2)))

    with _cores(2):
        assert meet() == [0, 1]
        assert list(_spread(meet, [None])) == [[0, 1]]


def test_two_objects_compute_a_cached_value_at_the_same_time():
    both = threading.Barrier(2, timeout=60)

    class Point:
        @_cached
        def place(self):
            return both.wait()

    points = [Point(), Point()]
    with _cores(2):
        places = list(_spread(lambda point: point.place, points))
    assert sorted(places) == [0, 1]
    assert [point.place for point in points] == places


def test_few_results_wait_in_memory():
    begun = []
    with _cores(2):
        for done, _ in enumerate(_spread(begun.append, range(50))):
            assert len(begun) <= done + 3


def test_an_error_reaches_the_caller_and_numpys_settings_reach_the_work():
    def overflow(number):
        return sum(_spread(np.exp, [1.0, number]))

    with _cores(2), np.errstate(over="raise"), pytest.raises(FloatingPointError):
        list(_spread(overflow, [1.0, 1000.0, 1.0]))
