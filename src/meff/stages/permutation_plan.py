"""How long the permutations take, and how to cut them up. Read with the Snakefile."""

import math
from collections.abc import Sequence

from meff.association.catalogue import REGRESSIONS, Analysis
from meff.errors import InputError
from meff.permutation.costs import SETUP_DRAWS
from meff.thresholds.levels import permutations_needed

# Seconds for one call in one permutation, and calls' worth of overhead for each variant.
TABLE_SECONDS, REGRESSION_SECONDS, OVERHEAD = 6e-13, 1.2e-11, 500
SHORTEST_JOB, LONGEST_JOB = 10, 600


def permutation_seconds(analyses: Sequence[Analysis], n_samples: int, n_variants: int) -> float:
    """A rough time for one permutation of the whole genome."""
    rates = (
        REGRESSION_SECONDS if analysis.test in REGRESSIONS else TABLE_SECONDS
        for analysis in analyses
    )
    return sum(rates) * (n_samples + OVERHEAD) * n_variants


def setup_seconds(analyses: Sequence[Analysis], n_samples: int, n_variants: int) -> float:
    """A rough time for the lists and bands that every shard makes anew."""
    return SETUP_DRAWS * TABLE_SECONDS * len(analyses) * (n_samples + OVERHEAD) * n_variants


def count_shards(seconds: float, n_parts: int, cores: int, setup: float = 0) -> int:
    """Enough to keep each job to minutes and, where a job is worth starting, the cores busy.

    A job is allowed longer where setting it up would otherwise take most of its time.
    """
    n_parts = max(1, n_parts)
    to_fill_cores = min(math.ceil(cores / n_parts), int(seconds / n_parts / SHORTEST_JOB))
    return max(1, to_fill_cores, math.ceil(seconds / max(LONGEST_JOB * n_parts, setup)))


def check_count(count: int, alpha: float) -> None:
    if count < permutations_needed(alpha):
        raise InputError(
            f"configuration key `permutation.count`: {count} permutations cannot give a threshold "
            f"for alpha {alpha}: at least {permutations_needed(alpha)} are needed"
        )
