"""Which variables' own mechanisms changed between a regular period and a faulty one?"""

from fdd.causal.finder import ChainsDisagree, InterventionFinder
from fdd.causal.regimes import MAX_COLUMNS
from fdd.causal.selection import selected

__all__ = ["MAX_COLUMNS", "ChainsDisagree", "InterventionFinder", "selected"]
