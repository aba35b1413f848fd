"""A quicker start and end for the processes that are windbank's own."""

import atexit
import gc


def collect_garbage_rarely() -> None:
    """Importing numba and pandas makes a great many objects that are never garbage. Scanning them over and
    over, and once more at exit, would take longer than a year on the dynamic programme."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
