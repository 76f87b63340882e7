"""Simulates the survey: families, their careers, and what the interviews record."""

from typing import TYPE_CHECKING

from restudy.simulate.edtr.options import COLUMNS, Options

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd


def simulate(options: Options, seed: "np.random.SeedSequence") -> "pd.DataFrame":
    import numpy as np

    from restudy.simulate.edtr.careers import live
    from restudy.simulate.edtr.families import draw_families
    from restudy.simulate.edtr.records import interview

    generator = np.random.default_rng(seed)
    families = draw_families(generator, options.scale)
    return interview(generator, families, live(generator, families, options), options.scale)[list(COLUMNS)]
