"""Samples of patterns for drawing, and the figures that show them."""
