"""Seeded random numbers for Monte Carlo draws."""

import zlib

import numpy as np

from apps.reliability.engine.data import Array

_STRIDES = np.sqrt([2, 3, 5, 7, 11, 13, 17]) % 1


def stream(seed: int, name: str) -> np.random.Generator:
    """Each model and part has its own, so that leaving one out, or running it elsewhere, changes no other."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def uniforms(rng: np.random.Generator, dimensions: int, draws: int) -> Array:
    """A row for each dimension. A randomly shifted lattice fills the cube more evenly than independent numbers,
    so the same number of draws gives steadier quantiles."""
    strides = np.append(1 / draws, _STRIDES[: dimensions - 1])[:, None]
    lattice = (rng.random((dimensions, 1)) + strides * np.arange(draws)) % 1
    return np.asarray(np.clip(lattice, 1e-12, 1 - 1e-12))
