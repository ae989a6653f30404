"""Someone at the page: what they can do, and what they can see."""

from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
from playwright.sync_api import Page

from layouts.state import links
from layouts.views import TABS, VIEWS

CALLBACKS = "**/_dash-update-component*"

# Three frames running: the store "link" changes after one, and its callbacks start a moment later.
SETTLE = """async () => {
    const busy = "[data-dash-is-loading], .dash-graph--pending";
    const deadline = Date.now() + 60000;
    for (let calm = 0; calm < 3; ) {
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        const settled = document.body.dataset.settled === "true" && !document.querySelector(busy);
        calm = settled ? calm + 1 : 0;
        if (Date.now() > deadline) throw Error("The page never settled.");
    }
}"""


class Visitor:
    def __init__(self, page: Page):
        self.page = page
        self.errors = []
        self.requests = []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request))

    def open(self, url):
        self.page.goto(url)
        return self.settle()

    def settle(self):
        """Waits until every part is up to date, and no callback is under way."""
        self.page.evaluate(SETTLE)
        return self

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def show(self, view):
        (first,) = (tab.views[0].name for tab in TABS if VIEWS[view] in tab.views)
        self.page.click(f".tabs [value={first}]")
        if self.settle().page.locator(f".subtabs [value={view}]").count():
            self.page.click(f".subtabs [value={view}]")
        self.settle()

    def choose(self, field, value):
        self.page.locator(f"select[name={field}]:visible").select_option(value)
        self.settle()

    def slider(self, field):
        return self.page.locator(f".slider[data-field='{field}'] [type=range]:visible").first

    def box(self, field):
        return self.page.locator(f".slider[data-field='{field}'] .box input:visible").first

    def type(self, field, text):
        self.box(field).fill(text)
        self.box(field).press("Enter")
        self.settle()

    def nudge(self, field, key="ArrowRight"):
        self.slider(field).press(key)
        self.settle()

    def drag(self, field, start, end, steps=25):
        """Drags between two fractions of a slider's length."""
        track = self.slider(field).bounding_box()
        middle = track["y"] + track["height"] / 2
        self.page.mouse.move(track["x"] + start * track["width"], middle)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + end * track["width"], middle, steps=steps)
        self.page.mouse.up()
        self.settle()

    def point_at(self, graph, x, y):
        """Moves the mouse to a point of a graph, given in the graph's own units."""
        pixel = self.plot(graph).evaluate(
            """(plot, [x, y]) => {
                const { left, top } = plot.getBoundingClientRect();
                const { xaxis, yaxis } = plot._fullLayout;
                return [left + xaxis._offset + xaxis.l2p(x), top + yaxis._offset + yaxis.l2p(y)];
            }""",
            [x, y],
        )
        self.page.mouse.move(*pixel)
        self.page.wait_for_selector(f"#{graph} .hovertext")
        return pixel

    def export(self, graph, kind):
        self.card(graph).get_by_text("Save", exact=True).click()
        return self.download(self.card(graph).locator(f"[value={kind}]"))

    def download(self, button):
        with self.page.expect_download() as waiting:
            button.click()
        return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()

    def upload(self, id, name, content):
        """Gives a file to the dcc.Upload of that id."""
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        with self.page.expect_response(CALLBACKS):
            self.page.locator(f"#{id} input[type=file]").set_input_files(file)
        self.settle()

    def text(self, id):
        return self.page.locator(f"[data-text={id}], #{id}").first.inner_text()

    def number(self, id):
        return float(self.text(id))

    def card(self, part):
        return self.page.locator(f"[data-part={part}]")

    def note(self, graph):
        return self.card(graph).locator(".note").inner_text()

    def plot(self, graph):
        return self.page.locator(f"#{graph} .js-plotly-plot")

    def traces(self, graph):
        """The x and y of what Plotly drew, by the trace's name."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        drawn = self.plot(graph).evaluate(
            "plot => plot._fullData.map(t => [t.name, [...(t.x ?? [])], [...(t.y ?? [])]])"
        )
        return {name: (np.array(x, float), np.array(y, float)) for name, x, y in drawn}

    def dot(self):
        """The τ and c* at which the speed curve's dot stands."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        layout = self.plot("speed-curve").evaluate("plot => plot.layout")
        dot = layout["shapes"][-1]
        return [dot[f"{axis}anchor"] * layout[f"{axis}axis"]["range"][1] for axis in "xy"]

    def clipboard(self):
        self.page.wait_for_selector(".confirmation:text('Copied.') >> visible=true")
        return self.page.evaluate("navigator.clipboard.readText()")

    def asked(self):
        """By lane, the latest request that was sent since the last call."""
        posts = [request for request in self.requests if request.method == "POST"]
        self.requests.clear()
        asks = (post.post_data_json["inputs"][0] for post in posts)
        return dict(sorted({ask["id"].removeprefix("ask-"): ask["value"] for ask in asks}.items()))

    @property
    def link(self):
        return self.page.evaluate("location.search || location.hash")[1:]

    @property
    def fields(self):
        return dict(parse_qsl(self.link))

    @property
    def scenario(self):
        return links.read(self.link).scenario

    @property
    def views(self):
        return list(VIEWS)
