"""What each program does where programs differ, though they fit the same model."""

from dataclasses import dataclass
from typing import Literal

Name = Literal["regress", "areg", "xtreg", "reghdfe", "ivregress", "ivreg2", "fixest", "qreg"]
Kind = Literal["iid", "robust", "hc0", "hc2", "hc3", "cluster", "newey_west", "driscoll_kraay"]
OVER_TIME = ("newey_west", "driscoll_kraay")
Redundancy = Literal["exact", "pairwise", "one_each"]
Counted = Literal["none", "all", "but_panel", "unnested"]


@dataclass(frozen=True)
class Convention:
    corrects: bool
    """Whether variances take a small-sample factor."""
    counted: Counted
    """The absorbed effects that the clustered factor counts as parameters."""
    redundancy: Redundancy
    """How the effects' redundant levels are found."""
    keeps_singletons: bool
    constant: bool
    """Whether a model with absorbed effects reports one."""
    normal: Literal["never", "panel", "always"]
    """When tests use z and not t. `panel` is for random effects, and for panel estimators with instruments."""
    r2: Literal["within", "overall"]


THESIS = Convention(True, "none", "exact", False, False, "never", "within")
"""Labelle St-Pierre's (2008), for a model that names none and has no `absorb`."""

# fmt: off
CONVENTIONS: dict[str, Convention] = {
    #                       corrects  counted      redundancy  singletons  constant  normal    r2
    "regress":   Convention(True,     "all",       "exact",    True,       False,    "never",  "overall"),
    "areg":      Convention(True,     "all",       "exact",    True,       True,     "never",  "overall"),
    "xtreg":     Convention(True,     "but_panel", "exact",    True,       True,     "panel",  "within"),
    "reghdfe":   Convention(True,     "unnested",  "pairwise", False,      True,     "never",  "overall"),
    "ivregress": Convention(False,    "all",       "exact",    True,       False,    "always", "overall"),
    "ivreg2":    Convention(False,    "all",       "exact",    True,       False,    "always", "overall"),
    "fixest":    Convention(True,     "unnested",  "one_each", False,      False,    "never",  "overall"),
}
# fmt: on
OF_STATA = (*(name for name in CONVENTIONS if name != "fixest"), "qreg")
