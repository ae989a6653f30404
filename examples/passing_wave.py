"""What does a town see as an SEIR epidemic passes through, and who escapes it?"""

import numpy as np

import epifront

scenario = epifront.load("seir")
wave = epifront.wave_profile(scenario)
print(wave)

# A place meets the whole wave, so a width along it is a time once divided by the speed.
is_high = wave.values["I"] > wave.peak / 2
time_high = np.ptp(wave.xi[is_high]) / wave.c
escaped = wave.behind["S"] / wave.ahead["S"]
print(f"Infection stays above half its peak for {time_high:.1f} units of time.")
print(f"{escaped:.1%} of the town are never infected.")
print("Move its sliders at", epifront.link(scenario))

figure = epifront.plot(wave)
figure.show()
