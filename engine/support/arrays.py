"""Names for the array types, and the one layout in which plots' kernels take them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Codes = NDArray[np.uint8]


def frozen(values: NDArray[Any], dtype: type[np.generic]) -> NDArray[Any]:
    """Contiguous and read-only, as a kernel is compiled anew for each other layout. It copies only if it must."""
    with np.errstate(over="ignore"):
        view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view
