"""The analyses of a run, trait by trait."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from meff.arrays import Flags
from meff.association.catalogue import Analysis
from meff.association.design import Design
from meff.cohort import Cohort


def by_trait(
    cohort: Cohort, analyses: Sequence[Analysis]
) -> Iterator[tuple[Design, list[Analysis]]]:
    for trait, group in groupby(analyses, lambda analysis: analysis.trait):
        yield Design.from_cohort(cohort, trait), list(group)


def fewest_samples(cohort: Cohort, analyses: Sequence[Analysis]) -> Flags:
    """The samples of the trait that has the fewest."""
    samples = (np.isfinite(cohort.trait_values(analysis.trait)) for analysis in analyses)
    return min(samples, key=np.count_nonzero)
