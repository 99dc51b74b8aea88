import tracemalloc

import pytest

from stockwright.stages.spatial.model.fitting import fit
from stockwright.stages.spatial.model.size import cost, largest_mesh
from stockwright.stages.spatial.model.specification import Fields, Specification


def test_the_largest_mesh_is_the_last_that_is_allowed():
    model = Specification("delta_gamma")
    most = largest_mesh(10, 3000, model, 12)
    assert cost(most, 10, 3000, model, 12).allowed
    assert not cost(most + 1, 10, 3000, model, 12).allowed
    assert largest_mesh(40, 12_000, model, 42) < most
    assert largest_mesh(10, 3000, Specification("poisson_link_gamma"), 12) < most


@pytest.mark.slow
@pytest.mark.parametrize("time", ["iid", "ar1"])
def test_a_fit_takes_no_more_memory_than_was_said_and_not_far_less(survey, lattice, time):
    data = survey(sets_a_year=1000, mesh=lattice(20), time=time)
    model = Specification("tweedie", (Fields(True, time),))
    tracemalloc.start()
    fit(data.mesh, data.sets, model)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    said = cost(400, 4, 4000, model, 5).memory_bytes - cost(0, 0, 0, model, 0).memory_bytes
    assert said / 3 < peak < said
