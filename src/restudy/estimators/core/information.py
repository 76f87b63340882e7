"""How much data stands behind each estimate. Robust errors fail where a few rows decide it."""

from collections.abc import Iterable, Sequence

import numpy as np

from restudy.base.arrays import Floats, Groups
from restudy.base.wording import listing
from restudy.estimators.core.cautions import Caution

# At these bounds, a 95% interval covers about 92%.
FEWEST_EFFECTIVE = 15
MOST_SKEW = 0.3
FEW_CLUSTERS = 30


def effective_count(loadings: Floats, clusters: Groups | None, copies: Floats | None = None) -> float:
    """The number of equal rows, or clusters, that an estimate with these (n,) loadings on the outcome rests on.

    It is Carter, Schnepel and Steigerwald's (2017) measure, for errors that are independent and alike.
    """
    shares = loadings * loadings if copies is None else loadings * loadings * copies
    shares = shares if clusters is None else clusters.sums(shares)
    total = shares.sum()
    return float(1 / np.sum((shares / total) ** 2 / (1 if clusters or copies is None else copies))) if total else np.inf


def thin_cautions(
    names: Sequence[str],
    loadings: Iterable[Floats],
    residuals: Floats,
    clusters: Groups | None,
    statistics: Iterable[str] = (),
    fewest: int = FEWEST_EFFECTIVE,
    copies: Floats | None = None,
) -> list[str]:
    """About the estimates that are too far from normal. With `statistics`, about those tests of them."""

    def lopsidedness(values: Floats) -> float:
        squares = values * values if copies is None else values * values * copies
        return float(abs(squares @ values) / (squares.sum() ** 1.5 or 1))

    skew = lopsidedness(residuals) * (len(residuals) if copies is None else copies.sum()) ** 0.5
    few, skewed, tests = [], [], list(statistics)
    # A joint test needs as much for each of its restrictions.
    fewest *= len(names) if tests else 1
    for name, own in zip(names, loadings, strict=True):
        if effective_count(own, clusters, copies) < fewest:
            few.append(name)
        elif skew > 1 and skew * lopsidedness(own) > MOST_SKEW:
            skewed.append(name)
    causes = {
        f"too few {'clusters' if clusters else 'rows'} carry weight, as with a rare level, an outlying value or very "
        "unequal weights": few,
        "the errors have too long a tail for this many rows": skewed,
    }
    subject = f"{listing(tests)}, on" if tests else "The standard errors of"
    verb = "is" if len(tests) == 1 else "are"
    return [
        Caution(
            f"{subject} {listing(terms, most=6)}{',' * bool(tests)} {verb} unreliable: {cause}.",
            [] if tests else terms,
            (),
            tests,
        )
        for cause, terms in causes.items()
        if terms
    ]


def few_clusters(clusters: int, noun: str = "clusters") -> list[str]:
    """A note if there are some clusters, but few."""
    caution = Caution(f"There are only {clusters} {noun}, so the standard errors may be too small.")
    return [caution] if 0 < clusters < FEW_CLUSTERS else []
