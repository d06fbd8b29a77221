"""The whole sweep, `python -m tests.extremes`. It fails on a silent miss, or if over 5 % of the jobs warn."""

import argparse
import os
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

from tests.extremes.jobs import random_job
from tests.extremes.verdict import judge, oracle_store


def run(store, seed):
    job = random_job(seed)
    with threadpool_limits(1):
        return job.route, judge(job, store)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=2000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--store", default="build/oracle", help="where the oracle's results are kept")
    options = parser.parse_args()
    seeds, kinds, worst = range(options.first, options.first + options.count), Counter(), Counter()
    with ProcessPoolExecutor(options.processes) as pool:
        for seed, (route, verdict) in zip(
            seeds, pool.map(partial(run, oracle_store(options.store)), seeds), strict=True
        ):
            kinds[verdict.kind] += 1
            worst[route] = max(worst[route], verdict.error)
            if verdict.kind != "right":
                print(f"seed {seed}, {route}: {verdict.kind}: {verdict}", flush=True)
    print(*(f"{count} {kind}" for kind, count in kinds.most_common()), sep="\n")
    print("worst error without a warning:", *(f"{route} {error:.1e}" for route, error in worst.items()))
    warned = sum(count for kind, count in kinds.items() if kind.startswith("warned"))
    return int(kinds["right"] + warned < len(seeds) or warned > 0.05 * len(seeds))


if __name__ == "__main__":
    sys.exit(main())
