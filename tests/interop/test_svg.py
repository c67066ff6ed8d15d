import io

import numpy as np
import resvg_py
from PIL import Image

from support import gates
from thsynth import Circuit, emit


def test_a_renderer_puts_each_mark_on_its_wire():
    picture = resvg_py.svg_to_bytes(svg_string=emit(Circuit(4, gates("ccx 3 0 1")), "svg"))
    red, _, blue = np.moveaxis(np.asarray(Image.open(io.BytesIO(bytes(picture))).convert("RGB"), dtype=int), 2, 0)
    inked = blue - red > 60
    # Two pixels off the crossing, only a filled dot is inked. Nine above it, only a target's ring is that wide.
    assert [inked[32 * wire + 30, 102] for wire in range(4)] == [True, False, False, True]
    assert [inked[32 * wire + 23].sum() > 4 for wire in range(4)] == [False, True, False, False]
