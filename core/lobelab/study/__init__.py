"""Settings that describe a piece of work. The pages are built from them; they are not public."""

__all__: list[str] = []
