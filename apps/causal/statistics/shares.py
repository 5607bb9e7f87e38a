"""A category's share of a log, from a random sample of the part that was unclassified."""

from scipy import special

from apps.causal.statistics.rates import TAIL, Estimate


def count_in_pool(found: int, classified: int, skipped: int, pool: int) -> Estimate:
    """How many of the pool are of a category that `found` of the `classified` sampled defects are of.

    The interval is Clopper and Pearson's, within what the pool's size allows. Defects that were hard to
    classify may be unlike the rest, so its ends take the skipped ones as none and as all of this category.
    """
    seen, at_most = classified + skipped, found + skipped
    low = float(special.betaincinv(found, seen - found + 1, TAIL)) if found else 0.0
    high = float(special.betaincinv(at_most + 1, seen - at_most, 1 - TAIL)) if at_most < seen else 1.0
    return Estimate(
        pool * found / classified, max(found, pool * low), min(pool - (seen - at_most), pool * high)
    )
