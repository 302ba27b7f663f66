"""From a picture of labels to a map of regions with smooth boundaries.

traced      the result: `TracedImage`
fitted      a traced image with circles or ellipses in place of its particles: `FittedImage`
doubts      signs that either may not stand for the material, such as specks or fused particles
arguments   the limits on a picture
grid        the pixels, and which of them are joined at a corner
pieces      the connected sets of pixels with one label
specks      dropping the smallest pieces
splitting   cutting particles apart at their necks
chains      the pixel edges between two pieces, in order from junction to junction
corners     where a chain has a true corner
samples     points along the chains, to which curves are fitted
spline      cubic spans through those points, by least squares
areas       giving each piece the area of its pixels again
soundness   checks that curves keep the topology, and can be meshed
smoothing   adding spans until the curves are close to the pixels and keep their topology
curves      the spans as the curves and arcs of the map
moments     an ellipse for each particle
moving      the picture with its boundaries moved by half a pixel
fitting/    finding the circles or ellipses

Inside this package, lengths are in pixels, and row 0 is the bottom, so that y runs upwards.
"""

from microstructures.images import doubts
from microstructures.images.arguments import MOST_PIXELS, MOST_SMOOTHING
from microstructures.images.fitted import FITTED_SHAPES, FittedImage
from microstructures.images.traced import TracedImage

__all__ = ["FITTED_SHAPES", "MOST_PIXELS", "MOST_SMOOTHING", "FittedImage", "TracedImage", "doubts"]
