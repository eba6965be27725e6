"""The views of a scene, which share a time slider: the 3D view and the ground track."""

from core.model.progress import Progress
from core.report.scene.ground import drift_chart, ground_track_chart
from core.report.scene.model import Scene
from maneuver_gui.views.figure import Chooser, Figure
from maneuver_gui.views.plotting.chart_widget import ChartWidget
from maneuver_gui.views.scene_canvas import SceneCanvas
from maneuver_gui.views.time_bar import TimeBar
from maneuver_gui.views.view import NO_RESULT, View
from maneuver_gui.widgets.parts import button
from maneuver_gui.workspace import Workspace

GLOBE, FIXED_GLOBE, FOLLOW = "Globe, inertial axes", "Globe, Earth-fixed axes", "Follow the satellite"
GLOBE_HINT = "Drag to turn, scroll to zoom. An arrow gives a burn's direction, not its size."
FOLLOW_HINT = "The grey axes cross where the satellite would be with no maneuver."
RIVALS_HINT = " Step with ‹ and ›: the rivals meet on each track's line of sight, and then part."


class SceneView(View):
    waiting = "Propagating the orbit…"

    def __init__(self, workspace: Workspace, figure: Figure) -> None:
        super().__init__(workspace, figure, workspace.theme_changed)
        self.time = TimeBar(workspace.theme)
        self.time.moved.connect(self.show_moment)
        figure.page.addWidget(self.time)

    def show_scene(self, scene: Scene, same_burn: bool) -> None:
        raise NotImplementedError

    def show_moment(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        workspace = self.workspace
        self.time.strip.set_theme(workspace.theme)
        result, inputs, index = workspace.result, workspace.result_inputs, workspace.event_index
        if result is None:
            self.say(NO_RESULT)
            return
        drawn, unit = self.with_rivals, workspace.dv_unit

        def work(progress: Progress) -> Scene:
            from core.report.scene.building import build_scene

            return build_scene(inputs, result, index, drawn, progress, unit)

        self.prepare((drawn, workspace.selected_event, unit), work, self._show)

    def _show(self, scene: Scene, same_event: bool) -> None:
        before = self.time.scene
        same_burn = same_event and before is not None and before.focus_s == scene.focus_s
        self.show_scene(scene, same_burn)
        self.time.set_scene(scene, self.time.time_s if same_burn else scene.focus_s)


class OrbitView(SceneView):
    def __init__(self, workspace: Workspace) -> None:
        self.canvas = SceneCanvas(workspace.theme)
        self.widget = Figure(workspace, self.canvas)
        super().__init__(workspace, self.widget)
        self.viewpoint = Chooser("Viewpoint", "What stays still as time runs.")
        self.viewpoint.activated.connect(self._choose_viewpoint)
        self.to_burn = button(
            "Go to the burn", self._go_to_burn, "Follow the satellite from the selected burn."
        )
        self.close_up = button(
            "Close-up", self._choose_viewpoint, "Fit the view to the rivals and their 3σ ellipsoids alone."
        )
        self.close_up.setCheckable(True)
        self.widget.add_controls(self.viewpoint, self.to_burn, self.close_up)
        self.canvas.play_asked.connect(self.time.play.click)

    def refresh(self) -> None:
        self.canvas.set_theme(self.workspace.theme)
        super().refresh()

    def show_scene(self, scene: Scene, same_burn: bool) -> None:
        self.viewpoint.offer({name: name for name in (GLOBE, FIXED_GLOBE, FOLLOW)[: 3 if scene.paths else 2]})
        self.to_burn.setVisible(bool(scene.paths))
        self.to_burn.setText("Go to the burn" if scene.paths and scene.paths[0].burns else "Go to the thrust")
        self.canvas.set_scene(scene, keep_camera=same_burn)
        self._choose_viewpoint()
        self.widget.show_canvas()

    def show_moment(self) -> None:
        self.canvas.set_time(self.time.time_s)

    def _go_to_burn(self) -> None:
        if (scene := self.time.scene) is not None:
            self.time.stop()
            self.time.go_to(scene.focus_s)
            self.viewpoint.setCurrentText(FOLLOW)
            self.close_up.setChecked(False)
            self._choose_viewpoint()
            self.canvas.reset_view()

    def _choose_viewpoint(self) -> None:
        chosen = self.viewpoint.currentText()
        scene = self.canvas.drawn
        has_detail = bool(scene and (len(scene.paths) > 1 or scene.has_ellipsoids))
        self.close_up.setVisible(chosen == FOLLOW and has_detail)
        rivals = bool(scene and scene.stations and sum(not path.is_truth for path in scene.paths) > 1)
        self.widget.hint.say(FOLLOW_HINT + RIVALS_HINT * rivals if chosen == FOLLOW else GLOBE_HINT)
        self.canvas.set_viewpoint(
            chosen == FOLLOW, chosen == FIXED_GLOBE, has_detail and self.close_up.isChecked()
        )


class GroundView(SceneView):
    def __init__(self, workspace: Workspace) -> None:
        self.widget = ChartWidget(workspace)
        super().__init__(workspace, self.widget)
        self.chooser = Chooser("Map", "The whole Earth, or a geostationary object's place over it.")
        self.chooser.activated.connect(self._choose_map)
        self.widget.add_controls(self.chooser)
        self._keep_zoom = False

    def show_scene(self, scene: Scene, same_burn: bool) -> None:
        near: dict[str, object] = {"Longitude and latitude": True} if scene.is_geostationary else {}
        self.chooser.offer(near | {"Ground track": False})
        self.chooser.setVisible(scene.is_geostationary)
        self._keep_zoom = same_burn

    def show_moment(self) -> None:
        if (scene := self.time.scene) is not None:
            describe = drift_chart if self.chooser.currentData() else ground_track_chart
            self.widget.show_chart(describe(scene, self.time.time_s), keep_zoom=self._keep_zoom)
            self._keep_zoom = True

    def _choose_map(self) -> None:
        self._keep_zoom = False
        self.show_moment()
