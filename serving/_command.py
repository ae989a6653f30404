"""The `epifront` command."""

import argparse
from importlib.metadata import version

from serving._local import run


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="epifront",
        description="Serve the dashboard of travelling epidemic waves.",
        epilog="The environment variables HOST (127.0.0.1) and PORT (8050) say where it listens.",
    )
    parser.add_argument("--version", action="version", version=f"epifront {version('epifront')}")
    parser.parse_args()

    from app import app  # imported late: it compiles the solvers, which --help need not wait for

    run(app)
