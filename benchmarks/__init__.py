"""Measurements of speed and capacity. docs/performance.md holds their results."""
