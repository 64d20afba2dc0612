"""The command line, disturbed at a chosen one of its steps on the warehouse's files.

    disturbed.py FAULT STEP DELAY COMMAND...

`kill`, `interrupt` and `fill` strike DELAY seconds after step number STEP, so also in the middle of
a library's write. `record` does no harm, and lists the steps in the file named by STEP.
"""

import os
import resource
import signal
import sys
import threading
from itertools import count
from pathlib import Path

from capwright.cli.main import main

FAULTS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "interrupt": lambda: os.kill(os.getpid(), signal.SIGINT),
    # As on a full disk, the system refuses to let a file grow.
    "fill": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)),
}


def disturb(fault, step, delay, *words):
    warehouse, numbers, steps = os.environ["CAPWRIGHT_WAREHOUSE"], count(), []

    def watch(event, arguments):
        is_step = event in ("open", "os.rename", "os.remove", "shutil.rmtree")
        if is_step and str(arguments[0]).startswith(warehouse):
            steps.append(f"{event} {arguments[0]}")
            if str(next(numbers)) != step:
                return
            if float(delay):
                threading.Timer(float(delay), FAULTS[fault]).start()
            else:
                FAULTS[fault]()

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    sys.addaudithook(watch)
    code = main(list(words))
    if fault == "record":
        Path(step).write_text("\n".join(steps))
    return code


if __name__ == "__main__":
    sys.exit(disturb(*sys.argv[1:]))
