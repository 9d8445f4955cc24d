import csv
import io

import numpy as np

from lobelab_dashboard.plots.charts import Curve, Drawing
from lobelab_dashboard.plots.drawings import pattern_map
from lobelab_dashboard.plots.stills import still_of
from lobelab_dashboard.plots.style import Scale


def test_a_charts_data_keeps_what_lies_under_its_floor_and_names_stay_text():
    line = Curve("=1+1 <b>", "#000", np.array([1.0, 2.0]), np.array([-99.5, np.nan]))
    still = still_of(Drawing(("Spacing (λ)", 0, 2), ("Level (dB)", -40, 0), [line]))
    assert list(csv.reader(io.StringIO(still.csv().decode("utf-8-sig")))) == [
        ["series", "spacing_wl", "level_db"],
        ["'=1+1 <b>", "1.0", "-99.5"],
        ["'=1+1 <b>", "2.0", ""],
    ]
    assert np.load(io.BytesIO(still.npz()))["level_db"][0] == -99.5
    assert still.figure["data"][0]["name"] == "=1+1 &lt;b&gt;"


def test_a_maps_data_gives_each_pixels_middle():
    image = np.arange(8.0).reshape(2, 4)
    found = np.load(io.BytesIO(still_of(pattern_map(image, "angles", Scale(0, 8), (0, 0))).npz()))
    assert [found[key][1, 2] for key in ("theta_deg", "phi_deg", "directivity_dbi")] == [
        135,
        225,
        6,
    ]
