"""A sample of fixed size from the names of a report's cases, by which its suite is known again.

It is a bottom-k sketch: the smallest hashes of the names."""

import heapq
from collections.abc import Iterable
from hashlib import blake2b

SAMPLE_SIZE = 32
_HASH_BYTES = 4


def sample_of(names: Iterable[str]) -> str:
    hashes = {blake2b(name.encode(), digest_size=_HASH_BYTES).hexdigest() for name in names}
    return " ".join(heapq.nsmallest(SAMPLE_SIZE, hashes))


def share_within(sample: str, other: str) -> float:
    """An estimate of the share of the first's cases that the other has. Zero if the samples cannot tell."""
    others = other.split()
    comparable = [value for value in sample.split() if len(others) < SAMPLE_SIZE or value <= others[-1]]
    return len(set(comparable).intersection(others)) / len(comparable) if comparable else 0
