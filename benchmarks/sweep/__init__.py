"""Random scenarios across the sliders' whole ranges, each checked against theory."""
