"""A small simulated table of each kind. The first line says so, and gives the truth."""

import numpy as np


def example(kind: str) -> str:
    """The text of the simulated table of this kind."""
    return {"periods": periods, "distances": distances, "arrivals": arrivals}[kind]()


def periods() -> str:
    rng = np.random.default_rng(3)
    first = np.datetime64("2024-03-01") + rng.integers(0, 40, 80)
    widths = rng.integers(1, 5, 80)
    onset = first + (widths * rng.random(80) + rng.gamma(4, 5 / 4, 80)).astype(int)
    rows = (
        f"{start},{start + width - 1},{day}"
        for start, width, day in zip(first, widths, onset, strict=True)
    )
    title = "Simulated: gamma periods of mean 5 days and shape 4"
    return "\n".join([title, "first exposure,last exposure,onset", *rows, ""])


def distances() -> str:
    rng = np.random.default_rng(1)
    lengths = rng.rayleigh(0.8 * np.sqrt(rng.exponential(2, 150)))
    rows = (f"{i},{length:.2f}" for i, length in enumerate(lengths, 1))
    title = "Simulated: jumps from a Laplace kernel of width 0.8 km"
    return "\n".join([title, "animal,distance (km)", *rows, ""])


def arrivals() -> str:
    rng = np.random.default_rng(2)
    x, y = np.append(np.zeros((2, 1)), rng.uniform(-30, 60, (2, 69)), axis=1)
    days = np.hypot(x, y) / 0.2
    dates = np.datetime64("2022-03-01") + (days + rng.normal(0, 1.5 * np.sqrt(days))).astype(int)
    rows = (f"{a:.1f},{b:.1f},{date}" for a, b, date in zip(x, y, dates, strict=True))
    title = "Simulated: a front that spreads at 0.2 km a day"
    return "\n".join([title, "x (km),y (km),first case", *rows, ""])
