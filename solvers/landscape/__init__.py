"""Outbreaks in the plane, on painted land, and the strip that holds a wave back."""
