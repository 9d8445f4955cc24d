"""The dashboard as a user handles it."""

import re

from playwright.sync_api import expect


class Workbench:
    def __init__(self, page, address):
        self.page, self.faults = page, []
        page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.allowed = (address, "blob:", "data:")
        page.on("request", lambda r: r.url.startswith(self.allowed) or self.faults.append(r.url))
        page.set_default_timeout(60_000)
        page.goto(address)
        # The first page of a new install waits for the kernels to compile.
        expect(self.plot("map").locator("canvas").first).to_be_attached(timeout=120_000)

    def control(self, name):
        return self.page.locator(f".control-{name}:visible")

    def plot(self, name):
        return self.page.locator(f".plot-{name}")

    def readout(self, label, part="value"):
        return self.page.locator(f'[data-readout="{label}"] .{part}:visible')

    def box(self, name):
        return self.control(name).get_by_role("textbox")

    def type(self, **values):
        for name, value in values.items():
            self.box(name).fill(str(value))
            self.box(name).press("Enter")

    def choose(self, **titles):
        for name, title in titles.items():
            self.chosen(name).select_option(label=title)

    def chosen(self, name):
        return self.control(name).get_by_role("combobox")

    def handle(self, name):
        """Where on the page a slider's handle is."""
        slider = self.control(name).get_by_role("slider")
        box = slider.bounding_box()
        share = slider.evaluate("s => (s.value - s.min) / (s.max - s.min)")
        return box["x"] + 7 + share * (box["width"] - 14), box["y"] + box["height"] / 2

    def toggle(self, name):
        self.control(name).locator("input").click()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def element(self, title):
        self.tab("Element")
        self.choose(element=title)
        self.tab("Layout")

    def example(self, title):
        self.press("Examples")
        self.page.get_by_role("menuitem", name=title).click()

    def upload(self, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content}
        self.page.locator(".upload:visible input[type=file]").set_input_files(file)

    def open_study(self, content):
        file = {"name": "study.toml", "mimeType": "text/plain", "buffer": content}
        self.page.locator(".study input[type=file]").set_input_files(file)

    def follow(self, link):
        """Open the settings of a link, and wait until the page has written its own."""
        self.page.wait_for_url(re.compile("#v="))
        self.page.evaluate("link => { location.hash = link }", link)
        self.page.wait_for_function("location.hash.startsWith('#v=')")

    def download(self, *buttons):
        with self.page.expect_download() as download:
            for name in buttons:
                self.press(name)
        return download.value.path().read_bytes()

    def save_plot(self, name, kind):
        with self.page.expect_download() as download:
            self.plot(name).get_by_label("Save the plot").select_option(kind)
        return download.value.path().read_bytes()

    def shows(self, dbi):
        expect(self.readout("Directivity")).to_have_text(f"{dbi:.6f} dBi".replace("-", "−"))

    def plotly(self, name, expression):
        """A JavaScript `expression` of the Plotly element `plot`."""
        return self.plot(name).locator(".js-plotly-plot").evaluate(f"plot => {expression}")

    def wait_for_plotly(self, name, condition):
        plot = self.plot(name).locator(".js-plotly-plot").element_handle()
        self.page.wait_for_function(f"plot => {condition}", arg=plot)

    def bokeh(self, name, expression):
        """A JavaScript `expression` of the `view` of a Bokeh figure."""
        script = (
            f"el => (view => {expression})([...Bokeh.index.all_views()].find(v => v.el === el))"
        )
        return self.plot(name).locator(".bk-Figure").evaluate(script)

    def wait_for_bokeh(self, name, condition):
        """Also while the figure is being replaced, and until it is laid out."""
        for _ in range(200):
            if self.bokeh(name, f"view?.is_idle && view.frame.bbox.width > 50 && ({condition})"):
                return
            self.page.wait_for_timeout(300)
        raise AssertionError(f"The plot {name} never had {condition}")

    def pixel(self, name, point):
        """Where on the page a Bokeh figure has the data `point`."""
        corner = self.plot(name).locator(".bk-Figure").bounding_box()
        x, y = self.bokeh(
            name, "[view.frame.x_scale.compute({}), view.frame.y_scale.compute({})]".format(*point)
        )
        return corner["x"] + x, corner["y"] + y

    def curves(self, name, ready=bool):
        """The (x, y) of each line of a plot, by its name up to any colon, once they are `ready`."""
        data = "view.model.renderers[1].data_source.data"
        lines = f"{data}.name.map((name, i) => [name, [[...{data}.xs[i]], [...{data}.ys[i]]]])"
        for _ in range(100):
            found = {name.partition(":")[0]: points for name, points in self.bokeh(name, lines)}
            if ready(found):
                return found
            self.page.wait_for_timeout(300)
        raise AssertionError(f"The plot {name} stayed at {list(found)}")

    def paste(self, field, text):
        field.evaluate(
            "(el, text) => { const clipboardData = new DataTransfer();"
            " clipboardData.setData('text/plain', text);"
            " el.dispatchEvent(new ClipboardEvent('paste', {clipboardData, cancelable: true})) }",
            text,
        )
