"""Runs a batch on a Ray cluster of two nodes on this machine, and kills one of them midway.

    python two_nodes.py PROGRAMS_BEFORE_THE_KILL LIST CONFIG FOLDER

Then it opens the summary and a graph with pandas.
"""

import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas
import ray
from ray.cluster_utils import Cluster
from wala_rs.on_ray import run_batch


def main() -> None:
    before, programs, config, results = int(sys.argv[1]), *map(Path, sys.argv[2:])
    os.environ["RAY_USAGE_STATS_ENABLED"] = "0"
    node = {"num_cpus": 1, "object_store_memory": 100 << 20}
    cluster = Cluster(initialize_head=True, head_node_args={**node, "include_dashboard": False})
    try:
        doomed = cluster.add_node(**node)
        ray.init(address=cluster.address)
        with ThreadPoolExecutor() as pool:
            batch = pool.submit(run_batch, programs, config, results)
            while len(list(results.glob("programs/*/*/record.json"))) < before and not batch.done():
                time.sleep(0.2)
            if not batch.done():
                cluster.remove_node(doomed, allow_graceful=False)
                print(f"killed one of two nodes after {before} programs")
                cluster.add_node(**node)
            print(batch.result(), end="")
    finally:
        ray.shutdown()
        cluster.shutdown()
    summary = pandas.read_parquet(results / "summary.parquet")
    largest = summary.loc[summary["app_methods"].idxmax()]
    edges = pandas.read_parquet(results / largest["folder"] / "edges.parquet")
    print(f"pandas reads {len(summary)} rows of the summary, and {len(edges)} edges of a graph")


if __name__ == "__main__":
    main()
