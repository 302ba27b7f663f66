from dataclasses import dataclass

import numpy as np

from microstructures import Shape


@dataclass(frozen=True)
class Egg(Shape):
    taper: float = 0.3

    def boundary(self, t):
        x, y = np.cos(2 * np.pi * t), np.sin(2 * np.pi * t)
        return 0.15 * x, 0.1 * y * (1 - self.taper * x)
