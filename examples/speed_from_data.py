"""How well do 60 latent periods and 80 tracked movements pin down an epidemic's speed?"""

import numpy as np

import epifront

# These data are simulated. For your own, use epifront.read_table("cases.csv")["days"].
random = np.random.default_rng(1)
days = random.gamma(shape=4, scale=1.25, size=60)
km = random.rayleigh(scale=2, size=80)

periods = epifront.fit_delay(days)
jumps = epifront.fit_dispersal(km)
print(periods, jumps, sep="\n")

# The rates must be in the data's units, here km and days.
# Each infectious host jumps once in two days, and is infectious for five.
scenario = epifront.load("saturated").replace({"d2": 0.5, "gamma": 0.2, "beta": 0.6})
found = epifront.speed_interval(
    scenario, delay=periods, dispersal=jumps, ranges={"beta": (0.5, 0.7)}, draws=400
)
print(found)

figure = epifront.plot(found)
figure.update_xaxes(title="minimal speed c* (km a day)")
figure.show()
