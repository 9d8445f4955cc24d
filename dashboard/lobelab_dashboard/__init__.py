"""The browser workbench, and the `lobelab` command. It has no public Python API."""

__all__: list[str] = []
