"""Cases on a Dask cluster. Each carries its own inputs, so no folder is shared."""

import logging
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from time import monotonic
from typing import Any

from markets.errors import InputError, RunError
from sim.studies.sweep.case import Case, Outcome, lost, run_case

CONNECT_SECONDS = 10
LOOK_SECONDS = 5
MOST_SECONDS_WITHOUT_WORKERS = 600
# Enough to keep each thread busy, and few enough that the scheduler does not hold every case's inputs.
CASES_PER_THREAD = 2

log = logging.getLogger("windbank")


def check_dask() -> None:
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'windbank[dask]'") from None


def run_on_cluster(cases: Sequence[Case], address: str) -> Generator[Outcome, None, None]:
    """Outcomes, as the cases end."""
    from distributed import Client, KilledWorker

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        suspects = []
        for case, future in _finished(client, cases):
            try:
                yield future.result()
            except KilledWorker:
                suspects.append(case)
        # Dask blames every case on a worker that dies. Alone, only the guilty one fails again.
        for case in suspects:
            for _, future in _finished(client, [case]):
                try:
                    yield future.result()
                except KilledWorker:
                    yield lost(case)
    except RunError:
        raise
    except (Exception, CancelledError) as error:
        raise RunError(
            f"the cluster at {address} failed: {type(error).__name__}: {error}\n"
            "Its scheduler and workers must be running, with this version of windbank installed."
        ) from None
    finally:
        with suppress(OSError, TimeoutError):
            client.close(timeout=CONNECT_SECONDS)


def _finished(client: Any, cases: Sequence[Case]) -> Generator[tuple[Case, Any], None, None]:
    from distributed import wait

    waiting = deque(cases)
    running: dict[Any, Case] = {}
    threads, looked, staffed = 0, -float("inf"), monotonic()
    warned = False
    while waiting or running:
        if monotonic() - looked >= LOOK_SECONDS:
            threads, looked = sum(client.nthreads().values()), monotonic()
            staffed = looked if threads else staffed
            if looked - staffed > MOST_SECONDS_WITHOUT_WORKERS:
                raise RunError(f"the cluster has had no workers for {MOST_SECONDS_WITHOUT_WORKERS} s")
            if not threads and not warned:
                log.warning("The cluster has no workers; waiting for some")
            warned = not threads
        while waiting and len(running) < CASES_PER_THREAD * max(threads, 1):
            case = waiting.popleft()
            with warnings.catch_warnings():
                # Scattering, which Dask would advise, loses the inputs with the worker that holds them.
                warnings.filterwarnings("ignore", "Sending large graph")
                running[client.submit(run_case, case, pure=False)] = case
        with suppress(TimeoutError):
            for future in wait(list(running), LOOK_SECONDS, "FIRST_COMPLETED").done:
                yield running.pop(future), future
