"""Dask: starting or joining a cluster, and running the pieces on it."""

import contextlib
import functools
import logging
import os
import tempfile
import uuid
from collections.abc import Generator, Iterator

import dask
from distributed import Client, KilledWorker, LocalCluster, as_completed

from sfumato.farm.job import Job, Piece
from sfumato.farm.worker import Outcome, end_run, render_piece

LOOPBACK = "127.0.0.1"
CORES_PER_WORKER = 4  # Loading and writing use few threads, so several workers beat one; but each holds the data.
# A terminal sends it to the workers too. They are stopped in good order by the command instead.
IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"


def local_shape(workers: int | None, tasks: int) -> tuple[int, int]:
    """How many workers to start, and how many threads each renders with."""
    cores = len(os.sched_getaffinity(0))
    count = min(workers or min(cores, max(2, cores // CORES_PER_WORKER)), tasks)
    return count, -(-cores // count)


@contextlib.contextmanager
def local_cluster(workers: int, retries: int) -> Iterator[Client]:
    """Whoever can reach a Dask port can run code through it, so every port is on loopback."""
    settings = {
        "distributed.scheduler.allowed-failures": retries,
        "distributed.scheduler.http.routes": [],  # The HTTP servers cannot be turned off, but they can serve nothing.
        "distributed.worker.http.routes": [],
        "distributed.worker.profile.enabled": False,
        "distributed.admin.tick.limit": "1 day",
    }
    with (
        dask.config.set(settings),
        tempfile.TemporaryDirectory(prefix="sfumato-farm-", ignore_cleanup_errors=True) as scratch,
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=LOOPBACK,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,  # Dask takes the renderer's memory for a leak, and would pause or kill the worker.
            local_directory=scratch,
            preload=[IGNORE_CTRL_C],
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@contextlib.contextmanager
def remote_cluster(address: str) -> Iterator[Client]:
    try:
        client = Client(address, set_as_default=False)
    except OSError:
        raise OSError(f"--scheduler: nothing answers at {address}; check that `dask scheduler` runs there") from None
    with client:
        yield client


def run_pieces(
    client: Client, job: Job, pieces: list[Piece], threads: int, retries: int
) -> Generator[tuple[Piece, Outcome | Exception], None, None]:
    """Yields each as it ends. The scheduler itself hands the task of a lost worker to another."""
    run = uuid.uuid4().hex
    keys = [f"render-{run}-{index}" for index in range(len(pieces))]
    piece_of = dict(zip(keys, pieces, strict=True))
    task = functools.partial(render_piece, job=job, run=run, threads=threads)
    futures = client.map(task, pieces, key=keys, retries=retries)
    try:
        for future in as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = RuntimeError("each worker that tried it died; they may be short of memory")
            except Exception as error:
                outcome = error
            future.release()  # Or it would be run again if its worker were lost.
            yield piece_of[future.key], outcome
    finally:
        if client.status == "running":
            client.cancel(futures)
            client.run(end_run, run, on_error="ignore")
