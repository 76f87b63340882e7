"""Where results that were pickled with the first release look for their classes."""

from restudy.estimators.core.result import Covariance, Estimate, Point, Result, Statistic

__all__ = ["Covariance", "Estimate", "Point", "Result", "Statistic"]
