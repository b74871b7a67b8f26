"""A bounded cache for the analyses and factors that live on the host."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Generic, NamedTuple, TypeVar

Item = TypeVar("Item")


class Budget(NamedTuple):
    items: int
    nbytes: int


class Store(Generic[Item]):
    """Drops the least recently used items beyond its budget, but never the newest. Safe across threads."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.nbytes = 0
        self._items: OrderedDict[Hashable, tuple[Item, int]] = OrderedDict()
        self._lock = threading.RLock()

    def __len__(self) -> int:
        return len(self._items)

    def get(self, key: Hashable) -> Item | None:
        with self._lock:
            if key not in self._items:
                return None
            self._items.move_to_end(key)
            return self._items[key][0]

    def put(self, key: Hashable, item: Item, nbytes: int) -> None:
        with self._lock:
            self.nbytes -= self._items.pop(key, (None, 0))[1]
            self.trim(Budget(self.budget.items - 1, self.budget.nbytes - nbytes))
            self._items[key] = (item, nbytes)
            self.nbytes += nbytes

    def trim(self, budget: Budget) -> None:
        with self._lock:
            while self._items and (len(self._items) > budget.items or self.nbytes > budget.nbytes):
                self.nbytes -= self._items.popitem(last=False)[1][1]

    def clear(self) -> None:
        self.trim(Budget(0, 0))
