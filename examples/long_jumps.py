"""Do rare long jumps change how an outbreak spreads?"""

from plotly import graph_objects as go

import epifront

scenario = epifront.load("seir")
# With these widths, the jumps have a variance of 1 in each case.
kernels = {
    "Gaussian": {"dispersal": "gaussian", "dispersal.width": 1},
    "exponential tail": {"dispersal": "laplace", "dispersal.width": 0.5**0.5},
    "power-law tail": {"dispersal": "power-law", "dispersal.width": 1},
}

figure = go.Figure()
runs = {}
for name, kernel in kernels.items():
    run = runs[name] = epifront.simulate(scenario.replace(kernel))
    figure.add_scatter(x=run.t, y=run.front, name=name)
    print(f"{name} ({run.status}). {run.message}")

figure.update_layout(template="simple_white", legend={"title": "Kernel of the jumps", "x": 0.05})
figure.update_xaxes(title="time", range=[0, 30])
figure.update_yaxes(title="distance reached", range=[0, 80])
figure.show()
