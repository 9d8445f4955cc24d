"""The Array page, and its views."""
