import pytest

from sdst_core import Instance, Plant


@pytest.fixture
def bakery():
    """North has two machines and no oven for Rye; South has one machine, and no Bun."""
    north = Instance(
        [[3, 2], [1, 4], [2, 2]],
        [[[0, 1, 2], [2, 0, 1], [3, 1, 0]], [[0, 2, 1], [1, 0, 3], [2, 2, 0]]],
        job_names=["Bun", "Pie", "Tart"],
        machine_names=["Mix", "Bake"],
        due_dates=[6, 9, 4],
    )
    south = Instance(
        [[6], [5], [7]],
        [[[0, 2, 2], [1, 0, 1], [3, 3, 0]]],
        job_names=["Tart", "Pie", "Rye"],
        machine_names=["Bake"],
    )
    return Plant({"North": north, "South": south}, name="bakery")
