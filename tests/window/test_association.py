from PySide6.QtCore import QPointF

from core.analysis.examples import CLUSTER_EXAMPLE
from tests.report.test_pdf import holds, pages_of

DOUBTFUL = 49  # the stranger's, as it passes SAT-A


def click_point(analyst, page, number):
    canvas = page.chart.canvas
    box = canvas.boxes[0]
    series = next(each for each in box.plot.series if each.ids is not None and number in each.ids)
    x, y = (values[series.ids == number][0] for values in (series.x, series.y))
    place = box.pos() + QPointF(float(box.frame.x.pixel(x)), float(box.frame.y.pixel(y)))
    analyst.click(canvas.viewport(), place.toPoint())


def test_a_doubtful_track_is_given_away_and_the_work_is_kept(new_analyst, tmp_path):
    analyst = new_analyst()
    analyst.press(CLUSTER_EXAMPLE.title)
    analyst.settle()
    page = analyst.controller.association_page
    assert page.isVisible() and "SAT-B and SAT-C maneuvered" in page.summary.text()
    assert sum(mark.meaning == "Doubtful" for mark in page.chart.canvas.chart.plots[0].marks) == 2
    assert "may be a neighbour's" in page.association.objects[0].result.warnings[0]

    analyst.press("To check only")
    assert page.tracks.rows.rowCount() == 2
    last_of_b = max(each.track.number for each in page.association.assignments if each.object == "SAT-B")
    click_point(analyst, page, last_of_b)
    assert page.selected.track.number == last_of_b
    analyst.press("To check only")
    analyst.row(page.tracks, 0)
    assert (page.selected.track.number, page.selected.object) == (DOUBTFUL, "SAT-A")
    analyst.pick(page.owner, "None of them")
    assert "Run again" in page.warnings.text() and "*" in analyst.window.windowTitle()

    analyst.menu("File", "Export", "Tracks with their objects' names")
    analyst.press("Run again first")
    analyst.settle()
    analyst.choose(tmp_path / "named.tdm")
    assert page.selected.is_given and page.selected.group == "UNCATALOGED-1" and not page.warnings.isVisible()
    assert (tmp_path / "named.tdm").read_text().count("PARTICIPANT_2 = UNCATALOGED-1") == 16

    analyst.row(page.objects, 1, double=True)
    analyst.settle()
    workspace = analyst.workspace
    assert analyst.bench.isVisible() and workspace.inputs.object_name == "SAT-B" and not workspace.stale
    assert abs(workspace.result.maneuvers[0].size_m_s - workspace.inputs.truth.burns[0].size_m_s) < 0.002
    analyst.press("Association")

    analyst.window.close()
    assert "Save the association" in analyst.dialog.words()
    analyst.press("Save")
    analyst.choose(tmp_path / "slot.maneuver")
    assert not analyst.window.isVisible()

    later = new_analyst()
    later.drop([tmp_path / "slot.maneuver"])
    assert later.controller.association_page.association.survey.given == ((DOUBTFUL, None),)
    later.press("Export PDF")
    later.type("File", str(tmp_path / "slot.pdf"), enter=True)
    later.settle()
    later.press("Close")
    assert holds("".join(pages_of(tmp_path / "slot.pdf")), page.summary.text(), "You chose this")


def test_files_of_several_objects_offer_association(analyst):
    analyst.drop(path for path in CLUSTER_EXAMPLE.files if path.name != "sensors.csv")
    analyst.press("Associate the tracks")
    analyst.settle()
    assert "has no known position" in analyst.dialog.words()
