"""Solve workers on a Dask cluster. The case goes out and results come back through Dask alone."""

import logging
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from ..schemas.batch import Batch
from ..schemas.case import Case
from ..schemas.problems import Failure
from ..schemas.results import Results
from ..tasks.solve import WorkerCrashed, solve
from ..tasks.solver import CaseSolver, Solver, versions
from .server import uses_temporary_server

_log = logging.getLogger(__name__)


@contextmanager
def dask_workers(case: Case, address: str) -> Iterator[tuple[Solver, int]]:
    """Yields a function that solves a batch on the cluster, and how many threads that has now."""
    if not find_spec("prefect_dask"):
        raise Failure("--dask needs prefect-dask: pip install 'capwright[dask]'.")
    from distributed import KilledWorker
    from prefect_dask.client import PrefectDaskClient

    try:
        client = PrefectDaskClient(address, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = "Give its address as `dask scheduler` prints it, such as tcp://host:8786."
        raise Failure(f"No Dask scheduler answers at {address} ({error}). {cure}") from None

    # A task reports to the Prefect API from where it runs. Other machines cannot reach the
    # temporary server, so with that one the workers run the task's bare function.
    work = solve.fn if uses_temporary_server() else solve

    def on_cluster(batch: Batch) -> Results:
        future = client.submit(work, solver, batch, pure=False)
        try:
            results: Results = future.result()
        except KilledWorker as error:
            raise WorkerCrashed("The Dask worker died.") from error
        except WorkerCrashed:
            raise
        except Exception as error:
            raise _cluster_failure(address, error) from error
        finally:
            future.release()
        return results

    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            _log.info("Waiting for a worker to join the scheduler at %s.", address)
        # A task, unlike scattered data, is computed again if the worker that holds it dies.
        solver = client.submit(_unpack, pickle.dumps(case), versions(), pure=False)
        # The scheduler reads no messages while it imports this module, and TCP gives up on a
        # connection whose messages pile up. So the batches wait until that is over.
        try:
            client.submit(bool, solver).result()
        except Exception as error:
            raise _cluster_failure(address, error) from error
        yield on_cluster, threads


def _unpack(packed_case: bytes, expected: dict[str, str]) -> CaseSolver:
    """On another machine, which must not solve by other mathematics than the run records."""
    if (found := versions()) != expected:
        raise Failure(f"A worker has {found}, and this machine {expected}. Install the same.")
    return CaseSolver(pickle.loads(packed_case))


def _cluster_failure(address: str, error: Any) -> Failure:
    if isinstance(error, Failure):
        return error
    reason = f"{type(error).__name__}: {error}".partition("\n")[0]
    return Failure(
        f"The Dask cluster at {address} could not solve a batch ({reason}). Its scheduler and "
        "workers need the same Capwright installed, and must reach PREFECT_API_URL if that is set."
    )
