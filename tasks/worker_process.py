"""A solve worker. It reads a case and then batches from its input, and writes back their results.

It ends as soon as its input does, even in mid-solve, so it never outlives the flow.
"""

import os
import pickle
import sys
import threading
from queue import SimpleQueue

from ..model.startup import import_pyomo_lightly


def main() -> None:
    # Whatever a library prints must not land among the results.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()

    def reply(message: object) -> None:
        pickle.dump(message, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    import_pyomo_lightly()
    solver = None
    while True:
        request = requests.get()
        try:
            from .solver import CaseSolver

            if solver is None:
                solver = CaseSolver(pickle.loads(request))
                reply(True)
            else:
                reply(solver(pickle.loads(request)))
        except BrokenPipeError:
            os._exit(0)
        except Exception as error:
            reply(describe_error(error))


def describe_error(error: Exception) -> str:
    return f"Solving raised {type(error).__name__}: {error}".partition("\n")[0].rstrip(".") + "."


def _read_requests(requests: SimpleQueue[bytes]) -> None:
    # Each request is wrapped as bytes, so that this thread never waits on an import.
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)


if __name__ == "__main__":
    main()
