"""A cached property for values that take time, in a process that serves several users."""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """As from Python 3.12. In 3.11 all instances share one lock, and each fit waits for the others."""

        def __init__(self, function):
            super().__init__(function)
            self.lock = nullcontext()
