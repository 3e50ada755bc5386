"""How much the groups scatter about their chances, and the reference distributions that go with that."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from oneshot_core.basics import Floats


@dataclass(frozen=True)
class Scatter:
    """`dispersion` is φ, which multiplies every variance, and `df` the degrees of freedom on which it is estimated."""

    dispersion: float = 1.0
    df: int | None = None

    def quantile(self, share: float) -> float:
        """Of a signed root or a z: normal, or Student's t."""
        return float(special.ndtri(share) if self.df is None else special.stdtrit(self.df, share))

    def cdf(self, root: Floats | float) -> Floats:
        return np.asarray(special.ndtr(root) if self.df is None else special.stdtr(self.df, root))

    def pvalue(self, statistic: Floats | float, df: int) -> Floats:
        """Of a statistic that is already divided by φ: χ², or F for the statistic over its `df`."""
        return np.asarray(
            special.chdtrc(df, statistic) if self.df is None else special.fdtrc(df, self.df, statistic / df)
        )

    def power(self, noncentrality: Floats, df: int, alpha: float) -> Floats:
        if self.df is None:
            return np.asarray(1 - special.chndtr(special.chdtri(df, alpha), df, noncentrality))
        missed = special.ncfdtr(df, self.df, noncentrality, special.fdtri(df, self.df, 1 - alpha))
        return np.asarray(1 - np.nan_to_num(missed))


BINOMIAL = Scatter()
