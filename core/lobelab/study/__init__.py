"""Studies: the settings of the pages with their data, to save, load and compute.

The classes that declare the settings, which the pages are built from, are not public.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lobelab.study.study import Study

__all__ = ["Study"]


def __getattr__(name: str) -> Any:
    # The commands that only want words for their figures should not load every page's engine.
    if name == "Study":
        from lobelab.study.study import Study

        return Study
    raise AttributeError(f"module 'lobelab.study' has no attribute {name!r}")
