"""The array type of the physics."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
