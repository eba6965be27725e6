"""Copying and saving each view as PNG, SVG and CSV, through its menu."""

import csv
import io
from xml.etree import ElementTree

import pytest
import typst
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog, QLineEdit

from tests.views.analyst import CONTROL


@pytest.fixture(autouse=True)
def clipboard(qapp):
    yield QGuiApplication.clipboard()
    QGuiApplication.clipboard().clear()


def from_menu(analyst, figure, text):
    analyst.press(figure.export)
    analyst.pick(figure.export.menu(), text)


def save(analyst, figure, kind, path):
    from_menu(analyst, figure, f"Save as {kind}…")
    field = analyst.views.findChild(QFileDialog).findChild(QLineEdit, "fileNameEdit")
    field.selectAll()
    QTest.keyClicks(field, str(path))
    QTest.keyClick(field, Qt.Key.Key_Return)
    analyst.wait()


@pytest.mark.parametrize(
    ("name", "words"),
    [("landscape", "WRMS"), ("maps", "Duration"), ("orbit", "Before"), ("relative", "Radial")],
)
def test_a_view_is_copied_in_each_format(rivals, clipboard, name, words):
    figure = rivals.open(name).widget
    from_menu(rivals, figure, "Copy as PNG")
    assert clipboard.image().width() > 1900
    from_menu(rivals, figure, "Copy as SVG")
    drawing = ElementTree.fromstring(clipboard.text())
    assert words in "".join(drawing.itertext())
    assert name in ("maps", "orbit") or not drawing.findall(".//{*}image")
    from_menu(rivals, figure, "Copy as CSV")
    header, *rows = csv.reader(io.StringIO(clipboard.text()))
    assert "UTC" in " ".join(header) and len(rows) > 500


def test_another_program_draws_the_svg_with_its_titles(rivals, clipboard, tmp_path):
    figure = rivals.views.landscape.widget
    from_menu(rivals, figure, "Copy as SVG")
    (tmp_path / "plot.svg").write_text(clipboard.text(), "utf-8")
    image_line = f'#image("plot.svg", width: {figure.canvas.width()}pt)'
    (tmp_path / "page.typ").write_text("#set page(width: auto, height: auto, margin: 0pt)\n" + image_line)
    image = QImage.fromData(typst.compile(str(tmp_path / "page.typ"), format="png", ppi=72))
    for box in figure.canvas.boxes:
        title = [(int(box.x()) + x, int(box.y()) - y) for x in range(40) for y in range(2, 14)]
        assert sum(image.pixelColor(*pixel).lightness() < 128 for pixel in title) > 20


def test_control_c_copies_the_plot_that_has_the_focus(rivals, clipboard):
    canvas = rivals.open("residuals").histogram.canvas
    rivals.key(canvas, Qt.Key.Key_C, CONTROL)
    assert clipboard.image().width() == 2 * canvas.width()


def test_a_view_is_saved_in_each_format(rivals, tmp_path):
    figure = rivals.views.landscape.widget
    for kind in ("PNG", "SVG", "CSV"):
        save(rivals, figure, kind, tmp_path / "landscape")
    assert QImage(str(tmp_path / "landscape.png")).width() == 2 * figure.canvas.width()
    assert "Burn epoch (UTC)" in "".join(ElementTree.parse(tmp_path / "landscape.svg").getroot().itertext())
    assert "2023-01-16T21:00:00" in (tmp_path / "landscape.csv").read_text("utf-8-sig")
