"""The `epifront` command."""

import argparse
import runpy

import epifront


def main() -> None:
    """Serve the page, once the command's own options are read."""
    parser = argparse.ArgumentParser(
        prog="epifront",
        description="Serve the dashboard of travelling epidemic waves.",
        epilog="The environment variables HOST (127.0.0.1) and PORT (8050) say where it listens. "
        "EPIFRONT_DEBUG=1 runs Dash's debug mode.",
    )
    parser.add_argument("--version", action="version", version=f"epifront {epifront.__version__}")
    parser.parse_args()
    # Not `import app`, which compiles the solvers before there is a page to say so.
    runpy.run_module("app", run_name="__main__")
