"""What association costs: against the size of the catalog, and against its objects' separate analyses.

python tests/benchmarks/association.py
"""

import time
from dataclasses import replace

import numpy as np

from core.analysis import analyze, associate
from core.simulation.clusters import geo_cluster, simulate_survey

MOST_GROWTH, MOST_RATIO = 1.3, 5.0


def timed(work, *arguments):
    began = time.process_time()
    return work(*arguments), time.process_time() - began


def catalog(count):
    """Co-located pairs a degree apart, for three nights. One of each pair burns."""
    return simulate_survey(
        [
            replace(each, object_name=f"{each.object_name}{slot}")
            for slot in range(count // 2)
            for each in geo_cluster(slot, 2, 3, False, slot - count / 4)
        ]
    )


def associated(made):
    association, cpu_s = timed(associate, made.survey)
    right = np.mean([each.object == made.owners[each.track.number] for each in association.assignments])
    print(
        f"{len(made.survey.objects):3} objects, {len(made.owners)} tracks: {cpu_s:6.1f} s, {right:.1%} right"
    )
    return association, cpu_s


def main():
    associate(catalog(2).survey)  # loads and compiles everything
    (_, few_s), (_, many_s) = associated(catalog(10)), associated(catalog(100))
    growth = many_s / few_s / 10
    print(f"An object among 100 takes {growth:.2f} times as long as one among 10 (at most {MOST_GROWTH}).")
    association, together_s = associated(simulate_survey(geo_cluster(0, has_stranger=False)))
    ratio = together_s / sum(timed(analyze, each.inputs)[1] for each in association.objects)
    print(f"A cluster of four takes {ratio:.2f} times its objects' separate analyses (under {MOST_RATIO}).")
    return growth > MOST_GROWTH or ratio >= MOST_RATIO


if __name__ == "__main__":
    raise SystemExit(main())
