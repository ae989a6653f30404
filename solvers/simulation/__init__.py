"""The full delayed, nonlocal equations, run from an outbreak, with the front's speed measured."""
