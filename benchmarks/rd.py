"""`rd` beside rdrobust on a million rows: with bandwidth selection, and over 20 bandwidths."""

import numpy as np
import pandas as pd
from rdrobust import rdrobust
from timing import describe_machine, race, report

import restudy

ROWS = 1_000_000


def lee_design():
    """The design of Calonico, Cattaneo and Titiunik (2014), fitted to Lee's elections."""
    generator = np.random.default_rng(0)
    x = 2 * generator.beta(2, 4, ROWS) - 1
    left, right = (
        np.polyval([7.33, 21.54, 20.21, 7.18, 1.27, 0.48], x),
        np.polyval([3.56, -9.01, 7.99, -3, 0.84, 0.52], x),
    )
    return pd.DataFrame({"x": x, "y": np.where(x < 0, left, right) + generator.normal(0, 0.1295, ROWS)})


def main():
    describe_machine()
    frame = lee_design()
    x, y = frame.x.to_numpy(), frame.y.to_numpy()

    def ours(**keys):
        return restudy.fit(frame, "rd", "y ~ 1", running="x", **keys)

    seconds, fits = race({"restudy": ours, "rdrobust": lambda: rdrobust(y, x)})
    np.testing.assert_allclose(fits["restudy"].estimate("robust").std_error, fits["rdrobust"].se.iloc[2, 0], rtol=1e-6)
    report("Bandwidth selection and estimate; ours with its density test", seconds)

    for low, high in ((0.02, 0.2), (0.05, 0.5)):
        widths = np.linspace(low, high, 20).round(3).tolist()
        seconds, fits = race(
            {
                "restudy": lambda w=widths: ours(bandwidth=w[0], bandwidths=w),
                "20 calls of rdrobust": lambda w=widths: [rdrobust(y, x, h=width) for width in w],
            }
        )
        errors = [fits["restudy"].estimate("robust", f"bandwidth:{width}").std_error for width in widths]
        np.testing.assert_allclose(errors, [fit.se.iloc[2, 0] for fit in fits["20 calls of rdrobust"]], rtol=1e-6)
        report(f"20 bandwidths from {low} to {high}", seconds)


if __name__ == "__main__":
    main()
