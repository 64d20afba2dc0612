"""Shows what Capwright logs: a bar on a terminal, and plain lines in a log."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress
from rich.text import Text

from .console import console

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def showing_progress() -> Iterator[None]:
    logger, display = logging.getLogger("capwright"), _Display()
    level, propagate = logger.level, logger.propagate
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(display)
    try:
        yield
    finally:
        display.end_bar()
        logger.removeHandler(display)
        logger.setLevel(level)
        logger.propagate = propagate


class _Display(logging.Handler):
    """A record with a `progress` of (done, total) moves the bar. Others are printed."""

    def __init__(self) -> None:
        super().__init__()
        self._out = console(stderr=True)
        self._bar: progress.Progress | None = None
        self._last_line = -float("inf")

    def emit(self, record: logging.LogRecord) -> None:
        counts = getattr(record, "progress", None)
        if counts is None:
            label = "warning: " if record.levelno >= logging.WARNING else ""
            self._out.print(Text.assemble((label, "yellow"), record.getMessage()), soft_wrap=True)
        elif self._out.is_terminal:
            self._move_bar(*counts)
        elif counts[0] and (counts[0] == counts[1] or self._is_time_for_a_line()):
            self._last_line = time.monotonic()
            self._out.print(record.getMessage())

    def end_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _is_time_for_a_line(self) -> bool:
        return time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES

    def _move_bar(self, done: int, total: int) -> None:
        if self._bar is None:
            self._bar = progress.Progress(
                "Solving",
                progress.BarColumn(),
                "{task.completed:,} of {task.total:,} scenarios",
                progress.TimeRemainingColumn(elapsed_when_finished=True),
                console=self._out,
                refresh_per_second=4,
                redirect_stdout=False,
            )
            self._bar.add_task("", total=total, completed=done)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=done)
        if done == total:
            self.end_bar()
