"""How often simulated lots that do not differ are said to."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special

from oneshot_core import Model, OneShotData
from oneshot_core.diagnostics.lots import check_pooled_columns
from oneshot_core.diagnostics.refusals import estimable_design
from oneshot_core.table.categories import Category, PooledColumn

TABLES = 2000


def alike_lots(seed: int, lots: int, devices: int) -> OneShotData:
    """Each lot at two temperatures by three times, with the lot pooled."""
    lot, temperature, time = np.array(list(product(range(lots), (60, 80), (13, 26, 52)))).T
    chances = special.ndtr((np.log(time) - 7.3 + 0.053 * temperature) / 0.7)
    failures = np.random.default_rng(seed).binomial(devices, chances)
    data = OneShotData.from_columns(time, np.full(len(time), devices), failures, {"temperature": temperature})
    labels = Category.of("lot", [str(number) for number in lot])
    return replace(data, pooled_columns=(PooledColumn(labels, np.arange(len(time))),))


def main() -> None:
    print(f"lots | devices a group | cautioned, of {TABLES} tables | not tested")
    for lots, devices in ((2, 5), (3, 20), (8, 3), (8, 50)):
        designs = filter(None, (estimable_design(alike_lots(seed, lots, devices), Model()) for seed in range(TABLES)))
        checks = [check for design in designs for check in check_pooled_columns(design)]
        cautioned, untested = sum(check.matters for check in checks), sum(check.test is None for check in checks)
        print(lots, devices, f"{cautioned / len(checks):.1%}", untested, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
