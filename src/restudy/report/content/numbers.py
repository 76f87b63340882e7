"""Numbers as a reader wants them."""

import math
import re
from collections.abc import Iterable

MINUS = "\u2212"
MOST_DECIMALS = 7
STARS = ", ".join(
    f"{mark} p < {p}".replace(" ", "\u00a0") for mark, p in (("*", "0.10"), ("**", "0.05"), ("***", "0.01."))
)


def decimals_for(values: Iterable[float | None], errors: Iterable[float | None] = ()) -> int:
    """Enough for two digits of the smallest standard error; with none, for three of the smallest value."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    precise = [error for error in errors if error and error > 1e-9 * max(sizes, default=0)]
    if precise:
        needed = 1 - math.floor(math.log10(min(precise)))
        return max(needed, 3 if max(sizes, default=0) < 1 else 0)
    significant = [size for size in sizes if size > 1e-9 * max(sizes)]
    return max(2 - math.floor(math.log10(min(significant))), 0) if significant else 0


def number(value: float | None, decimals: int | None = None) -> str:
    if value is None:
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else f"{MINUS}∞"
    decimals = decimals_for([value]) if decimals is None else decimals
    if (decimals > MOST_DECIMALS and 0 < abs(value) < 1e-4) or abs(value) >= 1e12:
        return f"{value:.2e}".replace("-", MINUS)
    text = f"{value:,.{min(decimals, MOST_DECIMALS)}f}"
    return text.replace("-", MINUS if text.strip("-0.,") else "")


def as_printed(figure: str) -> str:
    """A published figure, with its own digits."""
    grouped = re.sub(r"^(-?)(\d{4,})", lambda match: f"{match[1]}{int(match[2]):,}", figure)
    return grouped.replace("-", MINUS)


def p_value(value: float | None) -> str:
    return "" if value is None else "<0.001" if value < 0.0005 else f"{value:.3f}"


def stars(p: float | None) -> str:
    return "" if p is None else "*" * sum(p < level for level in (0.10, 0.05, 0.01))
