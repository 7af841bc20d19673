"""A pendulum let go from the horizontal is back there after each period, 4 K(1/2) = 7.416..."""

import numpy as np
import obrechkoff

end = 100 * 7.4162987092054876
result = obrechkoff.solve(lambda t, y: -np.sin(y), (0, end), [np.pi / 2], [0], rtol=1e-13, atol=1e-13)
assert result.success and abs(result.yp[0, -1]) < 1e-8
