"""The Optimizer page, and its views."""
