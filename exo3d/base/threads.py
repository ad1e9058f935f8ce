"""Keeping the numerical libraries on one core."""

import os

THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def use_one_thread() -> None:
    """Default to one thread: on matrices this small, more only spin. It takes effect only before numpy loads."""
    if not any(name in os.environ for name in THREAD_COUNTS):
        os.environ.update(dict.fromkeys(THREAD_COUNTS, "1"))
