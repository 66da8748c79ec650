"""Random numbers inside kernels: a SplitMix64 stream seeded from the caller's generator."""

from __future__ import annotations

import numpy as np

from hiveplan.jit.arrays import Floats, Ints
from hiveplan.jit.compiler import inline


def random_stream(rng: np.random.Generator) -> Ints:
    """The state that a kernel's draws advance."""
    return np.array([rng.bit_generator.random_raw() >> 1], np.int64)


def gumbel_noise(count: int, run: int) -> Floats:
    """Noise for heat-bath draws, scrambled so that one random place serves the `run` after it."""
    quantiles = (np.argsort(np.sin(np.arange(count) ** 2.0)) + 0.5) / count
    return np.resize(np.log(-np.log(quantiles)), count + run)


@inline
def _next_bits(stream: Ints) -> int:
    """53 random bits."""
    bits = np.uint64(stream[0]) + np.uint64(0x9E3779B97F4A7C15)
    stream[0] = np.int64(bits)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))  # type: ignore[return-value]


@inline
def uniform(stream: Ints) -> float:
    """A number in [0, 1)."""
    return _next_bits(stream) * 2.0**-53


@inline
def below(stream: Ints, count: int) -> int:
    """A whole number in [0, count), for a count under 2**31."""
    return ((_next_bits(stream) >> 22) * count) >> 31
