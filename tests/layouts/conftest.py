import layouts.registry  # noqa: F401  (declares every view option)
