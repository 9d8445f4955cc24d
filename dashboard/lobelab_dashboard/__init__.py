"""The browser workbench, and the `lobelab` command. `show` puts it in a notebook."""

from lobelab_dashboard.notebook import show

__all__ = ["show"]
