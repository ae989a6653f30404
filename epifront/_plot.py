"""`plot`, which loads Plotly and the page's code only when it is called."""

from typing import TYPE_CHECKING

from solvers.results import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plot(result: Result, *, compartment: str | None = None, time: float | None = None) -> "Figure":
    """Draw a result as the page does.

    A wave is drawn against x − ct, so that it travels to the right. Its `xi` is x + ct, so a plot
    of your own against `xi` is the mirror image.

    Parameters
    ----------
    result : result
        What one of these calls returned.

        ================================ ===========================================
        `wave_profile`                   every compartment along the wave
        `simulate`                       a compartment in space and time
        `speed_curve`                    the speed against the parameter
        `simulate_map`                   when the outbreak reaches each place
        `barrier`                        how much gets to each depth of the strip
        `fit_delay` and `fit_dispersal`  the data, with the fitted kernels
        `observed_speed`                 distance against time, with both lines
        `speed_interval`                 the speeds that were drawn
        ================================ ===========================================
    compartment : str, optional
        The compartment to colour, in a simulation or in a map at a `time`. By default it is the
        one that marks the front.
    time : float, optional
        For a map: draw the frame that is nearest to this time.

    Returns
    -------
    plotly.graph_objects.Figure
        Show it with `.show()`, or save it with `.write_html(path)`. Its points are thinned and
        rounded for drawing, so take numbers from the result. Unless that is `ok` with no
        `reason`, the figure carries its message, also where there is nothing to draw.

    Examples
    --------
    >>> import epifront
    >>> figure = epifront.plot(epifront.wave_profile(epifront.load("seir")))
    >>> [trace.name for trace in figure.data if trace.mode == "lines"]
    ['S', 'E', 'I', 'R']
    """
    from epifront._figures import figure_of

    return figure_of(result, compartment, time)
