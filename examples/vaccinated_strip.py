"""How wide must a strip of vaccinated foxes be to stop rabies?"""

from plotly import graph_objects as go

import epifront

foxes = epifront.load("fox-rabies")  # in km and years
# Some infection crosses any strip. This share of the wave's peak counts as none.
threshold = 1e-4

widths = {}
for percent in (40, 55, 60, 65, 70, 80, 90, 95):
    # Vaccinating a share of the foxes cuts transmission by that share.
    strip = epifront.barrier(foxes, {"beta": 1 - percent / 100}, threshold)
    if strip.status is epifront.Status.OK:
        widths[percent] = strip.width
        print(f"With {percent}% vaccinated, the strip must be {strip.width:.0f} km wide.")
    else:
        print(f"With {percent}% vaccinated: {strip.message}")

herd_immunity = 100 * (1 - 1 / epifront.minimal_speed(foxes).r0)
figure = go.Figure(go.Scatter(x=list(widths), y=list(widths.values())))
figure.add_vrect(40, herd_immunity, fillcolor="orange", opacity=0.15, line_width=0)
figure.add_annotation(x=45, y=0.5, yref="paper", text="no width<br>is enough", showarrow=False)
figure.update_layout(template="simple_white")
figure.update_xaxes(title="foxes vaccinated (%)", range=[40, 100])
figure.update_yaxes(title="width of the strip (km)", rangemode="tozero")
figure.show()
