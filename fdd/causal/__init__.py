"""Which variables' own mechanisms changed between a regular period and a faulty one?"""

from fdd.causal.finder import ChainsDisagree, InterventionFinder

__all__ = ["ChainsDisagree", "InterventionFinder"]
