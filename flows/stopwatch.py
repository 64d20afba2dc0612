"""Where a run's time goes."""

import time
from collections import defaultdict


class Stopwatch:
    def __init__(self) -> None:
        self._spent: defaultdict[str, float] = defaultdict(float)
        self._last = time.perf_counter()

    def lap(self, phase: str, **within: float) -> None:
        """Books the time since the last lap to `phase`, but for the seconds named in `within`."""
        began, self._last = self._last, time.perf_counter()
        self._spent[phase] += self._last - began - sum(within.values())
        for name, seconds in within.items():
            self._spent[name] += seconds

    @property
    def seconds(self) -> dict[str, float]:
        return dict(self._spent)
