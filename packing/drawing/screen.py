"""A window that shows one frame after another, for the "human" render mode."""

import logging
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_log = logging.getLogger(__name__)


class Window:
    """Opens on the first frame, and again after it was closed. Without a screen, it says so once and shows nothing."""

    def __init__(self, fps: float = 4) -> None:
        self.fps = fps
        self._figure: Figure | None = None

    def show(self, rgb: NDArray[np.uint8]) -> None:
        """Replace the picture, and keep the window responsive for one frame's time."""
        from matplotlib import pyplot

        if self._figure is None or not pyplot.fignum_exists(self._figure.number):
            self._figure = pyplot.figure(figsize=(rgb.shape[1] / 100, rgb.shape[0] / 100), dpi=100)
            self._open(self._figure, rgb)
        self._figure.axes[0].images[0].set_data(rgb)
        if self._figure.canvas.required_interactive_framework:
            self._figure.canvas.draw_idle()
            self._figure.canvas.start_event_loop(1 / self.fps)

    def close(self) -> None:
        """Close the window, if it is open."""
        if self._figure is not None:
            from matplotlib import pyplot

            pyplot.close(self._figure)
            self._figure = None

    def __reduce__(self) -> tuple[type, tuple[float]]:
        """A copy starts closed."""
        return Window, (self.fps,)

    @staticmethod
    def _open(figure: "Figure", rgb: NDArray[np.uint8]) -> None:
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set_axis_off()
        axes.imshow(rgb)
        if figure.canvas.required_interactive_framework and figure.canvas.manager:
            figure.canvas.manager.set_window_title("binpack2d")
            figure.show()
        else:
            _log.warning('No window can be opened here, so nothing is shown. render_mode="rgb_array" needs none.')
