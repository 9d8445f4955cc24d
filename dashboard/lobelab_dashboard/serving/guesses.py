"""A brake on guessing passwords."""

import time
from collections import Counter, deque

MOST_GUESSES = 30
"""From one address in a minute. A whole class may stand behind one, and mistype."""


class Guesses:
    """The wrong passwords of the last minute."""

    def __init__(self) -> None:
        self._wrong: deque[tuple[float, str]] = deque()
        self._counts: Counter[str] = Counter()

    def add(self, address: str) -> None:
        self._wrong.append((time.monotonic(), address))
        self._counts[address] += 1

    def are_used_up(self, address: str) -> bool:
        while self._wrong and self._wrong[0][0] < time.monotonic() - 60:
            _, oldest = self._wrong.popleft()
            self._counts[oldest] -= 1
            if not self._counts[oldest]:
                del self._counts[oldest]
        return self._counts[address] >= MOST_GUESSES
