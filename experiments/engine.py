"""Running independent jobs: in this process while they are quick, and on every core if not."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from typing import Any, Literal, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from pydantic import Field
from threadpoolctl import threadpool_limits

from orcsim.spec import Spec

Result = TypeVar("Result")
# Workers take a few seconds to import the libraries, so a shorter run is better off without.
_TRIAL_SECONDS, _WORTH_SECONDS = 2.0, 20.0
_MAX_DEFAULT_WORKERS = 8


def _alone(job: Callable[[], Result]) -> Result:
    # The matrices are small: more threads would only spin, and would change the last digits.
    # What a user's own class prints must not mix with --json.
    with threadpool_limits(1), redirect_stdout(sys.stderr):
        return job()


class LocalEngine(Spec):
    kind: Literal["local"] = "local"
    workers: int | None = Field(default=None, ge=1, le=1024)

    def results(self, jobs: Iterable[Callable[[], Result]], count: int) -> Iterator[Result]:
        """The results of `count` jobs, in order."""
        workers = self.workers or min(effective_n_jobs(-1), _MAX_DEFAULT_WORKERS)
        queue, start = iter(jobs), time.monotonic()
        for done, job in enumerate(queue, start=1):
            yield _alone(job)
            elapsed = time.monotonic() - start
            remaining = elapsed / done * (count - done)
            if workers > 1 and elapsed > _TRIAL_SECONDS and remaining > _WORTH_SECONDS:
                pool: Any = Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
                yield from pool(delayed(_alone)(job) for job in queue)
                return
