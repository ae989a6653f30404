"""Models as text: text → syntax → formulas → programs, and the scenarios that use them."""
