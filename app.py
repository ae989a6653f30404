"""The Dash app. `python app.py` serves it on this machine, and `gunicorn app:server` to a class."""

import dash

from epifront import serving
from layouts import callbacks, gate, page

app = dash.Dash(
    __name__,
    title="epifront: travelling epidemic waves",
    update_title=None,
    suppress_callback_exceptions=True,  # only the open tab is mounted
    index_string=page.INDEX,
    hooks=gate.RENDERER_HOOKS,
    **serving.dash_options(),
)
app.layout = page.layout()
callbacks.register(app)
serving.install(app)
server = app.server

if __name__ == "__main__":
    serving.run(app)
else:
    serving.prepare_solvers()
