"""The Room page, and its views."""
