"""A scene that turns under the mouse. It is projected flat with numpy, so it needs no graphics driver."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent

from core.report.scene.following import BESIDE, following_picture, following_reach_m
from core.report.scene.globe import Pixels, globe_image
from core.report.scene.model import Scene
from core.report.scene.picture import (
    Camera,
    EarthView,
    Picture,
    in_other_axes,
    opening_camera,
    picture,
    reach,
)
from core.report.scene.table import scene_csv
from maneuver_gui.appearance.theme import Theme
from maneuver_gui.views.plotting.canvas import Canvas
from maneuver_gui.views.plotting.ink import tinted
from maneuver_gui.views.plotting.layer import Layer
from maneuver_gui.views.plotting.legend import Legend
from maneuver_gui.views.scene_items import Lens, show_globe, show_picture

RADIANS_A_PIXEL = 0.008
ZOOM_A_NOTCH = 1.2
GLOBE_ZOOMS, FOLLOWING_ZOOMS = (0.4, 12.0), (0.02, 1000.0)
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


class SceneCanvas(Canvas):
    title = "3D orbit"
    play_asked = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.setAccessibleName(self.title)
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor)
        self.setMinimumSize(200, 120)
        self.drawn: Scene | None = None
        self.camera = Camera(0.0, 0.0)
        self.time_s = 0.0
        self.zoom = 1.0
        self.following = self.close_up = False
        self.layer, self.legend = Layer(), Legend()
        self.addItem(self.layer)
        self.addItem(self.legend)
        self._globe_reach = (1.0, 1.0)
        self._grabbed_at = QPointF()
        self._globe: tuple[object, Pixels] = (None, np.empty(0, np.uint8))
        self._moving = QTimer(self, singleShot=True, interval=REST_MS)
        self._moving.timeout.connect(self.redraw)

    def set_scene(self, scene: Scene, keep_camera: bool) -> None:
        self.drawn = scene
        self.following &= bool(scene.paths)
        if not keep_camera:
            self.time_s = scene.focus_s
            self.reset_view()

    def set_time(self, time_s: float) -> None:
        self.time_s = time_s
        self._move()

    def set_viewpoint(self, following: bool, earth_fixed: bool, close_up: bool) -> None:
        if close_up != self.close_up:
            self.close_up, self.zoom = close_up, 1.0
        if following != self.following:
            self.following = following
            self.reset_view()
        if self.drawn is not None and not following and earth_fixed != self.camera.earth_fixed:
            self.camera = in_other_axes(self.camera, self.drawn, self.time_s)
        self._move()

    def reset_view(self) -> None:
        if (scene := self.drawn) is None:
            return
        earth_fixed, self.zoom = self.camera.earth_fixed, 1.0
        self.camera = BESIDE if self.following else opening_camera(scene)
        if not self.following:
            self._globe_reach = reach(picture(scene, self.camera, scene.focus_s))
        self.set_viewpoint(self.following, earth_fixed, self.close_up)

    def csv_writer(self) -> Callable[[], str]:
        return str if self.drawn is None else partial(scene_csv, self.drawn)

    # What is shown

    @property
    def shown(self) -> Picture | None:
        if self.drawn is not None and self.following:
            return following_picture(self.drawn, self.camera, self.time_s, self.close_up)
        return None if self.drawn is None else picture(self.drawn, self.camera, self.time_s)

    @property
    def lens(self) -> Lens:
        far = self._globe_reach
        if self.drawn is not None and self.following:
            far = following_reach_m(self.drawn, self.time_s, self.close_up)
        halves = np.array([self.width(), self.height()]) / 2 - MARGIN_PIXELS
        return Lens(QRectF(self.rect()), self.zoom * float(min(halves / far)))

    def redraw(self) -> None:
        if (shown := self.shown) is None:
            return
        lens = self.lens
        entries = shown.legend
        self.legend.fill(entries, 0, self.ink, most_rows=len(entries))
        self.legend.setPos(8, 4)
        self.legend.setBrush(tinted(self.ink.theme.surface, 0.85))
        self.layer.setGeometry(lens.bounds)
        with self.layer.redrawn():
            if shown.earth is not None:
                show_globe(self.layer, self._shaded(shown.earth, lens), shown.earth.coastlines, lens)
            show_picture(self.layer, shown, lens, self.ink, self.legend.geometry())

    def _shaded(self, earth: EarthView, lens: Lens) -> Pixels:
        moving, across = self._moving.isActive(), math.ceil(2 * lens.scale * self.devicePixelRatioF())
        pixels = min(across, MOVING_PIXELS if moving else RESTING_PIXELS)
        key = (earth.earth_to_view.tobytes(), pixels, moving)
        if key != self._globe[0]:
            self._globe = key, globe_image(earth.earth_to_view, earth.sun_in_view, pixels, smooth=not moving)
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
        """The scene follows the hand, so the eye goes the other way."""
        camera, rate = (
            self.camera,
            RADIANS_A_PIXEL if self.following else min(RADIANS_A_PIXEL, 1 / self.lens.scale),
        )
        elevation_rad = float(np.clip(camera.elevation_rad + rate * down_pixels, -math.pi / 2, math.pi / 2))
        self.camera = replace(
            camera, azimuth_rad=camera.azimuth_rad - rate * right_pixels, elevation_rad=elevation_rad
        )
        self._move()

    def _zoom_by(self, notches: float) -> None:
        limits = FOLLOWING_ZOOMS if self.following else GLOBE_ZOOMS
        self.zoom = float(np.clip(self.zoom * ZOOM_A_NOTCH**notches, *limits))
        self._move()

    def _move(self) -> None:
        self._moving.start()
        self.redraw_soon()
