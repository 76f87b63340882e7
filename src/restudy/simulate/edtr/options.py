"""The simulator's options: the true wage equation, and the size of the survey."""

from pydantic import Field

from restudy.data.sources import Simulator

COLUMNS = (
    *("personid", "famid", "year", "panel", "icswt26", "sex99", "age26", "rmjce26", "relag44", "immst15"),
    *("marst26", "pvreg25", "yrschl18", "yrxfte11", "majri42", "nocgls6", "nocgle6", "noccds6", "noccde6"),
    *("cmphrw28", "alhrwk28", "wksem28", "wksuem28", "ml04v28", "ml08v28", "earng42", "earng46"),
)


class Options(Simulator):
    """A woman's log real wage is linear in experience, its square and schooling, with these coefficients.

    `ability` is the weight in it of the trait that also makes her work, and `selection` that of the year's
    taste for work. `scale` multiplies the number of families.
    """

    experience: float = 0.06
    experience_squared: float = -0.0012
    schooling: float = 0.04
    ability: float = 0.3
    selection: float = 0.04
    scale: float = Field(1, ge=0.01, le=30)

    @property
    def rows(self) -> int:
        return int(400_000 * self.scale)

    def columns(self) -> list[str]:
        return list(COLUMNS)
