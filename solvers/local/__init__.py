"""The model without space: its steady states, and the course of an outbreak."""
