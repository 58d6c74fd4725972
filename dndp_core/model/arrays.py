"""Names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Unsigned, so that kernels index without testing for negative positions.
Indices = NDArray[np.uint32]
Records = NDArray[Any]
Record = Any
# Kernels choose the width and sign of a position for speed.
Position = Any
