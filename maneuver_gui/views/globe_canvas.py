"""A scene that turns under the mouse. It is painted with QPainter, so it needs no graphics driver."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from core.report.scene.globe import globe_image
from core.report.scene.model import Scene
from core.report.scene.picture import Camera, Picture, in_other_axes, opening_camera, picture, reach
from core.report.scene.table import scene_csv
from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.globe_painter import Lens, draw_picture
from maneuver_gui.views.plotting.ink import Ink, small_font

RADIANS_A_PIXEL = 0.008
ZOOM_A_NOTCH = 1.2
ZOOM_LIMITS = (0.4, 12.0)
MARGIN_PIXELS = 26
# The relief is shaded coarsely while the globe moves, and finely once it rests.
MOVING_PIXELS, RESTING_PIXELS = 220, 440
REST_MS = 150
KEY_TURNS = {
    Qt.Key.Key_Left: (-15, 0),
    Qt.Key.Key_Right: (15, 0),
    Qt.Key.Key_Up: (0, -15),
    Qt.Key.Key_Down: (0, 15),
}
KEY_NOTCHES = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}


class GlobeCanvas(QWidget):
    title = "3D orbit"
    play_asked = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.setAccessibleName(self.title)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setMinimumSize(200, 120)
        self.scene: Scene | None = None
        self.camera = Camera(0.0, 0.0)
        self.time_s = 0.0
        self.zoom = 1.0
        self._theme = theme
        self._reach = (1.0, 1.0)
        self._grabbed_at = QPointF()
        self._globe: tuple[object, QImage] = (None, QImage())
        self._moving = QTimer(self, singleShot=True, interval=REST_MS)
        self._moving.timeout.connect(self.update)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.update()

    def set_scene(self, scene: Scene) -> None:
        self.scene = scene
        self.update()

    def set_time(self, time_s: float) -> None:
        if self.scene is not None:
            self.time_s = float(np.clip(time_s, self.scene.time_s[0], self.scene.time_s[-1]))
            self._move()

    def set_earth_fixed(self, earth_fixed: bool) -> None:
        if self.scene is not None and earth_fixed != self.camera.earth_fixed:
            self.camera = in_other_axes(self.camera, self.scene, self.time_s)
            self.update()

    def reset_view(self) -> None:
        if self.scene is not None:
            earth_fixed, self.camera, self.zoom = self.camera.earth_fixed, opening_camera(self.scene), 1.0
            self._reach = reach(picture(self.scene, self.camera, self.scene.focus_s))
            self.set_earth_fixed(earth_fixed)
            self._move()

    def csv_writer(self) -> Callable[[], str]:
        return str if self.scene is None else partial(scene_csv, self.scene)

    # Painting

    @property
    def lens(self) -> Lens:
        fitting = (
            (side / 2 - MARGIN_PIXELS) / far
            for side, far in zip((self.width(), self.height()), self._reach, strict=True)
        )
        return Lens(QRectF(self.rect()), self.zoom * max(min(fitting), 4.0))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self._theme.surface)
            self._draw(painter, self._moving.isActive())

    def draw(self, painter: QPainter) -> None:
        self._draw(painter, moving=False)

    def _draw(self, painter: QPainter, moving: bool) -> None:
        if self.scene is not None:
            shown, lens = picture(self.scene, self.camera, self.time_s), self.lens
            globe = self._shaded_globe(shown, lens, moving)
            draw_picture(painter, shown, globe, lens, Ink(self._theme, small_font(self.font())))

    def _shaded_globe(self, shown: Picture, lens: Lens, moving: bool) -> QImage:
        across = math.ceil(2 * lens.radius * self.devicePixelRatioF())
        pixels = min(across, MOVING_PIXELS if moving else RESTING_PIXELS)
        key = (shown.earth_to_view.tobytes(), pixels, moving)
        if key != self._globe[0]:
            rows = globe_image(shown.earth_to_view, shown.sun_in_view, pixels, smooth=not moving)
            rows[..., 3] = 255  # the painter cuts the disc, at the screen's resolution
            self._globe = key, QImage(rows.data, pixels, pixels, QImage.Format.Format_RGBX8888).copy()
        return self._globe[1]

    # The mouse and the keys

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._grabbed_at = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            moved, self._grabbed_at = event.position() - self._grabbed_at, event.position()
            self._turn(moved.x(), moved.y())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_by(event.angleDelta().y() / 120)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in KEY_TURNS:
            self._turn(*KEY_TURNS[key])
        elif key in KEY_NOTCHES:
            self._zoom_by(KEY_NOTCHES[key])
        elif key == Qt.Key.Key_Home:
            self.reset_view()
        elif key == Qt.Key.Key_Space:
            self.play_asked.emit()
        else:
            event.ignore()

    def _turn(self, right_pixels: float, down_pixels: float) -> None:
        """The globe follows the hand, so the eye goes the other way."""
        camera, rate = self.camera, min(RADIANS_A_PIXEL, 1 / self.lens.radius)
        elevation_rad = float(np.clip(camera.elevation_rad + rate * down_pixels, -math.pi / 2, math.pi / 2))
        self.camera = replace(
            camera, azimuth_rad=camera.azimuth_rad - rate * right_pixels, elevation_rad=elevation_rad
        )
        self._move()

    def _zoom_by(self, notches: float) -> None:
        self.zoom = float(np.clip(self.zoom * ZOOM_A_NOTCH**notches, *ZOOM_LIMITS))
        self._move()

    def _move(self) -> None:
        self._moving.start()
        self.update()
