import layouts.views  # noqa: F401  (declares every view option)
