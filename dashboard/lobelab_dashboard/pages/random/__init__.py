"""The Random arrays page, and its views."""
