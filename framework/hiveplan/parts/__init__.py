"""The parts that the built-in optimisers are made of. Any other may import them."""

from hiveplan.parts.mutation import mutate
from hiveplan.parts.population import first_population
from hiveplan.parts.selection import RouletteWheel
from hiveplan.parts.survival import spaced_best, survivors
from hiveplan.search.diversity import diversity

__all__ = ["RouletteWheel", "diversity", "first_population", "mutate", "spaced_best", "survivors"]
