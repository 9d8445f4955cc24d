"""The numerical core behind `Array`. Nothing here is public."""

__all__: list[str] = []
