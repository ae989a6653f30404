"""Travelling epidemic waves with delay and nonlocal dispersal."""
