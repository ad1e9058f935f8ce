"""Keeping what was built for one solve, so that another wearer's mass or chair builds nothing."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Built = TypeVar("Built")


class Recent(threading.local, Generic[Built]):
    """The latest few things built, by key. Each thread has its own, as CasADi's solvers cannot be shared."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, Built] = OrderedDict()

    def get(self, key: Hashable, build: Callable[[], Built]) -> Built:
        self._kept[key] = self._kept.pop(key) if key in self._kept else build()
        while len(self._kept) > self._size:
            self._kept.popitem(last=False)
        return self._kept[key]
