"""Make docs/images/sumo-gui.png: a scenario in the real sumo-gui, at its opening zoom, half an hour in.

xvfb-run -s "-screen 0 1400x1000x24" python tools/pictures/sumo_gui.py [SCENARIO [PICTURE]]
"""

import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

from PIL import ImageGrab

import bridge
from bridge.control.orders import Order
from bridge.control.reposition.rolling import Rolling

DRAWING_S = 8


class Photographer(Rolling):
    picture = Path(__file__).parents[2] / "docs" / "images" / "sumo-gui.png"

    def reposition(self, view: bridge.View) -> Iterable[Order]:
        if view.now_s >= view.period.start_s + 1800:
            time.sleep(DRAWING_S)
            screen = ImageGrab.grab(xdisplay=os.environ["DISPLAY"]).convert("RGB")
            screen.save(self.picture, optimize=True)  # a palette would lose the rarest colours of the legend
            raise KeyboardInterrupt
        return super().reposition(view)


if __name__ == "__main__":
    scenario, *picture = sys.argv[1:] or ["austin"]
    Photographer.picture = Path(*picture) if picture else Photographer.picture
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(KeyboardInterrupt):
        bridge.run(
            scenario,
            {"output.report": False, "sumo.options": ["--delay", "0"]},
            repositioner=Photographer,
            gui=True,
            out=folder,
        )
