"""A billion values that are never in memory together: streamed, and on a Dask cluster."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module
from typing import Any

import sparsest
from sparsest._lib.arrays import Floats
from sparsest.data import ChunkSource
from verification.studies.benchmark.data import zscores
from verification.studies.benchmark.measuring import (
    Row,
    Setting,
    duration,
    in_fresh_process,
    peak_megabytes,
    power_of_ten,
    seconds_of,
    within_memory,
)

_BLOCKS = 200
_WORKERS = 2
# "Linear": ten times the values may take this many times as long.
_LINEAR_LIMIT = 12


@cache
def _template(length: int) -> Floats:
    return zscores(length)


def _block(length: int, number: int) -> Floats:
    """Return a new array. Drawing each one afresh would time the generator, not the package."""
    return _template(length) * (1 + number * 1e-9)


def _time_sizes(values: Callable[[int], Any]) -> list[float]:
    estimate = sparsest.estimate_sparsity
    estimate(values(_WORKERS))
    return [seconds_of(partial(estimate, values(blocks))) for blocks in (_BLOCKS // 10, _BLOCKS)]


def stream_probe(length: int) -> tuple[list[float], float]:
    def values(blocks: int) -> ChunkSource:
        return ChunkSource(lambda: (_block(length, number) for number in range(blocks)))

    return _time_sizes(values), peak_megabytes()


def dask_probe(length: int) -> tuple[list[float], float]:
    array, distributed = import_module("dask.array"), import_module("distributed")

    def values(blocks: int) -> Any:
        numbers = array.arange(blocks, chunks=1)
        return numbers.map_blocks(
            lambda number: _block(length, number[0]), chunks=(length,), meta=zscores(0)
        )

    with (
        distributed.LocalCluster(
            n_workers=_WORKERS,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        times = _time_sizes(values)
        return times, max(peak_megabytes(), *client.run(peak_megabytes).values())


def _rows(setting: Setting, probe: Callable[[int], Any], where: str) -> Iterator[Row]:
    n = setting.size(1e9)
    (small, large), peak = in_fresh_process(probe, n // _BLOCKS)
    job = f"{power_of_ten(n)} values {where}"
    yield Row(
        job,
        f"{duration(large)}, {large / small:.3g} times that of {power_of_ten(n // 10)}",
        f"linear: at most {_LINEAR_LIMIT} times",
        large <= _LINEAR_LIMIT * small,
    )
    yield within_memory(f"{job}, largest process", peak, 500)


def streamed(setting: Setting) -> Iterator[Row]:
    return _rows(setting, stream_probe, "streamed")


def on_dask(setting: Setting) -> Iterator[Row]:
    return _rows(setting, dask_probe, f"on {_WORKERS} Dask workers")
