"""HTML that changes without making Bokeh lay out the whole page again."""

import param
from panel.custom import JSComponent


class LiveHTML(JSComponent):
    html = param.String(doc="Trusted markup: escape any text from a user.")

    _esm = """
    export function render({model, el}) {
      const show = () => { el.innerHTML = model.html }
      model.on("html", show)
      show()
    }
    """
