"""How much time does a lake buy the town behind it, as fox rabies approaches?"""

import numpy as np

import epifront

foxes = epifront.load("fox-rabies")  # in km and years
town_x, town_y = 130, 60
plain = {"width": 160, "height": 120, "outbreaks": [{"centre": [20, 60], "width": 2, "size": 0.01}]}
lake = {"shape": "stroke", "points": [[85, 25], [85, 95]], "radius": 8, "wall": True}

years = {}
for name, patches in {"without the lake": [], "with the lake": [lake]}.items():
    land = epifront.Landscape.from_dict(plain | {"patches": patches})
    run = epifront.simulate_map(foxes, land, progress=True)
    row, column = np.abs(run.y - town_y).argmin(), np.abs(run.x - town_x).argmin()
    years[name] = run.arrival[row, column]
    print(f"Rabies reaches the town after {years[name]:.1f} years {name} ({run.status}).")

figure = epifront.plot(run)
figure.add_annotation(x=town_x, y=town_y, text="town", bgcolor="white", arrowhead=2)
figure.add_annotation(x=85, y=60, text="lake", showarrow=False, textangle=-90)
figure.show()
