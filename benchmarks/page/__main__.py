"""Time each preset with the result cache off, in turn with a page of stored figures."""

import argparse
from collections.abc import Sequence
from statistics import median

from playwright.sync_api import Page

from benchmarks.harness.browser import chromium
from benchmarks.harness.page import new_page
from benchmarks.harness.processes import Server, gunicorn
from benchmarks.harness.report import Report
from benchmarks.page.measure import Update, press, visit
from solvers.presets import PRESETS

_STORED_APP = "benchmarks.page.stored_app:server"
_KEYS = ("ArrowRight", "ArrowLeft")
_WARMING_ROUNDS, _TIMED_ROUNDS = 2, 8
_REST_MILLISECONDS = 100


def compare(pages: Sequence[Page], stored: Server) -> list[list[Update]]:
    def rounds(count: int) -> list[list[Update]]:
        updates: list[list[Update]] = [[] for _ in pages]
        for key in _KEYS * count:
            for page, own in zip(pages, updates, strict=True):
                own.append(press(page, key))
                page.wait_for_timeout(_REST_MILLISECONDS)
        return updates

    rounds(_WARMING_ROUNDS)
    before = stored.log().count("storing")
    timed = rounds(_TIMED_ROUNDS)
    if not 0 < before == stored.log().count("storing"):
        raise RuntimeError("The floor was not measured on stored figures alone.")
    return timed


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PRESETS, default=list(PRESETS))
    arguments, report = parser.parse_args(), Report()
    with (
        gunicorn(EPIFRONT_CACHE_MB="0") as live,
        # One worker, so that what it stores serves every request.
        gunicorn(_STORED_APP, EPIFRONT_CACHE_MB="0", EPIFRONT_WORKERS="1") as stored,
        chromium() as browser,
    ):
        pages = [new_page(browser) for _ in range(2)]
        (requests, first), (_, second) = visit(pages[0], live.url), visit(pages[0], live.url)
        print("Before the graphs show")
        report.note(f"first visit {first / 1e6:.2f} MB, in {requests} requests")
        report.note(f"second visit {second / 1e3:.0f} kB")
        print(f"Key press to paint, median of {len(_KEYS) * _TIMED_ROUNDS}")
        for name in arguments.only:
            for page, server in zip(pages, (live, stored), strict=True):
                visit(page, f"{server.url}/?preset={name}")
            updates = compare(pages, stored)
            ours, floor = (median(each.milliseconds for each in own) for own in updates)
            size = max(each.size for each in updates[0])
            report.note(
                f"{name:<17}{ours:4.0f} ms, stored {floor:4.0f} ms, {ours / floor:.2f}×, "
                f"{size / 1e3:3.0f} kB"
            )
    report.finish()


if __name__ == "__main__":
    main()
