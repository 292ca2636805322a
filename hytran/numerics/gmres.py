"""A small solver for x = b + M x, where M is known only by its products."""

from hytran.numerics import scalar
from hytran.numerics.array_pool import ArrayPool
from hytran.support.views import FloatView

_MAX_PRODUCTS = 100
_TOLERANCE = 1e-11  # of the residual, relative to b


class Gmres:
    """GMRES in the simpler form of Walker and Zhou (1994), driven by its caller.

    Put b in `direction` and call `start`. Then, until `is_done`, put M times `direction` in `product` and
    call `advance`. The answer is in `solution`. If M is small, it takes few products. After only one,
    the answer is `first_weight` times b.
    """

    def __init__(self, max_size: int) -> None:
        arrays = ArrayPool(max_size)
        self.direction: FloatView = arrays.floats(max_size)
        self.product: FloatView = arrays.floats(max_size)
        self.solution: FloatView = arrays.floats(max_size)
        self._residual: FloatView = arrays.floats(max_size)
        # Row k of the images is (I - M) times row k of the directions, and the images are orthonormal.
        self._directions: FloatView = arrays.floats(max_size * min(max_size, _MAX_PRODUCTS))
        self._images: FloatView = arrays.floats(max_size * min(max_size, _MAX_PRODUCTS))
        self._size, self._allowed_residual = 0, 0.0
        self.product_count, self.is_done, self.first_weight = 0, True, 0.0

    def start(self, size: int, negligible: float) -> None:
        """Begin on the first `size` entries of `direction`. A residual whose norm is `negligible` will do."""
        self._size, self.product_count, self.first_weight = size, 0, 0.0
        for index in range(size):
            self._residual[index], self.solution[index] = self.direction[index], 0.0
        norm = self._norm(self._residual)
        self._allowed_residual = max(_TOLERANCE * norm, negligible)
        self.is_done = not (norm > negligible and scalar.is_finite(norm))

    def advance(self) -> None:
        """Improve the solution with `product`, and set the next `direction`."""
        size, direction, image = self._size, self.direction, self.product
        for index in range(size):
            image[index] = direction[index] - image[index]
        for row in range(self.product_count):
            overlap = 0.0
            for index in range(size):
                overlap += image[index] * self._images[row * size + index]
            for index in range(size):
                image[index] -= overlap * self._images[row * size + index]
                direction[index] -= overlap * self._directions[row * size + index]
        length, first = self._norm(image), self.product_count * size
        self.product_count += 1
        if not length > 0:
            self.is_done = True
            return
        weight = 0.0
        for index in range(size):
            self._directions[first + index] = direction[index] / length
            self._images[first + index] = direction[index] = image[index] / length
            weight += self._residual[index] * direction[index]
        for index in range(size):
            self.solution[index] += weight * self._directions[first + index]
            self._residual[index] -= weight * direction[index]
        if self.product_count == 1:
            self.first_weight = weight / length
        is_exact = not self._norm(self._residual) > self._allowed_residual
        self.is_done = is_exact or self.product_count == min(size, _MAX_PRODUCTS)

    def _norm(self, vector: FloatView) -> float:
        total = 0.0
        for index in range(self._size):
            total += vector[index] * vector[index]
        return scalar.sqrt(total)
