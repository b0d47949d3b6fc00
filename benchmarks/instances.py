"""Random instances after the design of Gajpal and Nourelfath's experiment."""

import numpy as np

from mss_xl import Machine, Period, Problem, Product, Settings
from mss_xl.plant.plant import Plant

PAPER_SIZES = {
    f"{letter}{number}": (machines, periods)
    for letter, machines in zip("ABCDE", (5, 10, 15, 20, 25), strict=True)
    for number, periods in ((1, 5), (2, 10))
}


def instance(
    seed: int, machines: int, periods: int, *, tight: bool, products: int = 2, stages: int = 1
) -> Problem:
    """The same seed gives the same plant and demand, tight or loose."""
    random = np.random.default_rng([seed, machines, periods, products, stages])

    def whole(low: int, high: int) -> float:
        return float(random.integers(low, high + 1))

    def machine(number: int) -> Machine:
        max_load, alpha, mu = whole(50, 70), random.uniform(2, 4), random.uniform(5, 20)
        peak = random.uniform(0.8, 1.2) * max_load
        return Machine(
            f"M{number + 1}",
            min_load=whole(10, 20),
            max_load=max_load,
            k=mu / ((alpha - 1) * peak**alpha),
            alpha=alpha,
            repair_rate=mu,
            stage=f"S{number % stages + 1}",
            change_cost=whole(50, 200),
        )

    plant = Plant([machine(number) for number in range(machines)])
    peaks = np.array([m.peak for m in plant.machines])
    share = plant.throughput(peaks) / products
    goods = [
        Product(
            f"P{number + 1}",
            np.round(random.uniform(0.5, 1.15, periods) * share).tolist(),
            production_cost=whole(60, 100),
            setup_cost=whole(500, 1500),
            holding_cost=whole(10, 30),
            backorder_cost=whole(120, 240),
        )
        for number in range(products)
    ]
    settings = Settings(
        repair_limit=(random.uniform(0.30, 0.45) + (not tight)) * plant.repair_need(peaks),
        unused_capacity_cost=whole(20, 50),
        meet_all_demand=False,
    )
    return Problem(plant.machines, goods, [Period(f"W{t + 1}") for t in range(periods)], settings)
