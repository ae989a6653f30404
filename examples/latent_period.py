"""How much does a latent period slow an epidemic, and does only its mean matter?"""

import numpy as np
from plotly import graph_objects as go

import epifront

scenario = epifront.load("saturated")
mean_periods = np.linspace(0, 5, 101)
# For each of these kinds of delay, tau is the mean.
delays = {
    "the same for every case": {"delay": "fixed"},
    "gamma, of shape 4": {"delay": "gamma", "delay.shape": 4},
    "exponential": {"delay": "exponential"},
}

figure = go.Figure()
speeds = {}
for name, delay in delays.items():
    curve = epifront.speed_curve(scenario.replace(delay), "delay.tau", mean_periods)
    speeds[name] = curve.c_star
    figure.add_scatter(x=curve.values, y=curve.c_star, name=name)
    kept = curve.c_star[-1] / curve.c_star[0]
    print(f"{name}: a mean period of 5 leaves {kept:.0%} of the speed ({curve.status})")

figure.update_layout(template="simple_white", legend={"title": "Latent period", "x": 0.6})
figure.update_xaxes(title="mean latent period")
figure.update_yaxes(title="minimal speed c*", rangemode="tozero")
figure.show()
