"""python -m benchmarks.peers: our times beside other solvers'. Fails if we are inaccurate."""

import itertools
import sys

from threadpoolctl import threadpool_limits

import solvers
from benchmarks.peers import profile, simulation, speed
from benchmarks.peers.race import median_seconds
from solvers.presets import PRESETS, Preset


def _all_solvers(preset: Preset) -> float:
    field, nudges = "d2", itertools.count(1)

    def solve() -> None:
        # As after a slider's move, nothing found for an earlier scenario fits.
        rate = preset.scenario.value(field) * (1 + 1e-9 * next(nudges))
        scenario = preset.scenario.replace({field: rate})
        solvers.minimal_speed(scenario)
        solvers.speed_curve(scenario, "delay.tau", speed.TAUS)
        solvers.wave_profile(scenario)
        solvers.simulate(scenario)

    return median_seconds(solve)[0]


def main() -> int:
    threadpool_limits(1)
    print("| Job | Peer | Ours: time, error | Peer: time, error | Ratio | Our answer |")
    print("|---|---|---|---|---|---|")
    all_accurate = True
    for module in (speed, simulation, profile):
        for race in module.races():
            print(race, flush=True)
            all_accurate &= race.is_accurate
    print("\nc*, its curve, the profile and the simulation together:")
    for preset in PRESETS.values():
        print(f"  {preset.name}: {_all_solvers(preset) * 1e3:.0f} ms", flush=True)
    return 0 if all_accurate else 1


if __name__ == "__main__":
    sys.exit(main())
