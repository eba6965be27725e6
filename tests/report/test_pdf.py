"""Each kind of report, read back from the PDF's own text."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pypdf import PdfReader

from core.analysis.exporting import write_monte_carlo_report, write_report
from core.model.chart import Axis, Chart, Plot, Series, Table
from core.model.errors import Cancelled, InputError
from core.model.progress import Progress
from core.model.result import Comparison
from core.model.studies import MonteCarlo
from core.report.settings import ReportSettings
from tests.report import samples
from tests.views.analyses import thrusting_and_burn

AWKWARD = (
    '#panic("x") *bold* _i_ $x^2$ @ref <b>tag</b> &amp; "quoted" \'q\' \\ `raw` [a] // c -- ... ~ -> '
    "Спутник 卫星"
)


def pages_of(path):
    """Each page's text, without white space, since lines break anywhere."""
    return [squeezed(page.extract_text()) for page in PdfReader(path).pages]


def squeezed(text):
    return re.sub(r"\s", "", text)


def holds(text, *phrases):
    absent = [phrase for phrase in phrases if squeezed(phrase) not in text]
    assert not absent
    return True


def report(path, result, *sections, inputs=None, **extras):
    write_report(inputs or samples.inputs(), result, path, ReportSettings(sections=sections), **extras)
    return pages_of(path)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("pdf") / "whole.pdf"
    inputs = replace(samples.inputs(), excluded_ids=samples.inputs().observations.id[:3])
    result = replace(samples.one_burn(), warnings=("The space weather is predicted.",))
    settings = ReportSettings("Weekly check", "A. Author", "Flight Dynamics", "INTERNAL USE")
    with ThreadPoolExecutor(1) as pool:
        pool.submit(write_report, inputs, result, path, settings, notes="Seen in the log.").result()
    return path, pages_of(path)


def test_page_one_stands_alone(whole):
    assert holds(
        whole[1][0],
        *("Weekly check", "A. Author", "Flight Dynamics", "LEO-SAT"),
        "What happened The satellite maneuvered around 3 Jul 2017 09:44 UTC, with a change of velocity of",
        "How sure That it maneuvered is >99.9 % likely, and that it was at this time 92 %.",
        "What to do next Use the new orbit",
        "Radial 0.10 ± 0.40, transverse 5.60 ± 0.12, normal 0.80 ± 0.60 mm/s",
        "Drag make-up. Mean elements: semi-major axis +10.8 m",
        "①, 92 % likely: midpoint 3 Jul 2017 09:44:26 UTC ± 45 s, Δv magnitude 5.66 ± 0.15 mm/s",
        "②, 7 %: 3 Jul 2017 11:25. All others: 1 %.",
        "0.991 with the maneuver and 13.9 without it",
        *("Cost landscape", "Burn epoch (UTC)", "The space weather is predicted.", "Signature"),
    )


def test_the_sections_are_bookmarked_in_order(whole):
    assert [entry.title for entry in PdfReader(whole[0]).outline] == [
        "Summary",
        "Rivals, and what would tell them apart",
        "3D and relative views",
        "Residuals",
        "Orbits before and after",
        "Data left out",
        "Analyst's notes",
        "How to repeat it",
    ]


def test_the_later_pages_let_a_colleague_check_and_repeat_it(whole):
    orbit = samples.one_burn().events[0].answer.orbit_before
    assert holds(
        "".join(whole[1][1:]),
        *(f"{orbit.position_m[0] / 1e3:.4f}", f"{orbit.covariance[1, 0]:.6e}"),
        *("What to observe next", "Separation"),
        *("293 of 294", "Excluded by the analyst", "Seen in the log.", "Relative motion"),
        *(source.sha256 for source in samples.inputs().sources),
        *("EGM2008 gravity to 20×20", "log-uniform from 1.0 mm/s to 30 m/s", "Maneuver Analyst 0."),
        "maneuver analyze orbit.opm sensors.csv tracks.tdm truth.json --exclude",
        "{},{},{} --method auto".format(*samples.inputs().observations.id),
    )


def test_every_page_is_numbered_and_marked_and_its_figures_are_vectors(whole):
    path, pages = whole
    for number, text in enumerate(pages, 1):
        assert holds(text, f"Page {number} of {len(pages)}")
        assert text.count("INTERNALUSE") == 2
    assert not PdfReader(path).pages[0].images


def test_no_maneuver_states_the_smallest_visible_burn_on_letter_paper(tmp_path):
    path = tmp_path / "quiet.pdf"
    write_report(samples.inputs(), samples.no_burn(), path, ReportSettings(paper="Letter", sections=()))
    (page,) = pages_of(path)
    assert holds(page, "No maneuver found", "would have shown is about 1.4 mm/s", "99.8 % likely that")
    assert list(PdfReader(path).pages[0].mediabox) == [0, 0, 612, 792]


def test_a_fit_that_does_not_explain_the_data_shows_its_residuals_and_no_probability(tmp_path):
    result = replace(samples.one_burn(), explained=False, residuals=samples.residuals(9.0))
    first, second = report(tmp_path / "poor.pdf", result, "rivals")
    assert holds(first, "No answer", "What to check", "Measured minus computed") and "%" not in first
    assert holds(second, "No probability or error bar here can be trusted", "Cost landscape")


def test_a_long_table_runs_across_pages_with_its_header(tmp_path):
    first, *rest = report(tmp_path / "arc.pdf", samples.long_arc(), "timeline")
    assert holds(first, "70 maneuvers found, from 22 Sep 2013 to 3 Jul 2017", "Timeline", "79 mm/s a year")
    assert holds(rest[0], "Midpoint (UTC)", "4.69 ± 0.12") and holds(rest[1], "Midpoint (UTC)", "5.60 ± 0.12")


def test_continuous_thrust_has_its_history(tmp_path):
    first, second = report(tmp_path / "thrust.pdf", samples.thrusting(), "thrust")
    assert holds(first, "Continuous thrust", "3 Jul 2017 07:44", "0.1104 ± 0.0021 m/s", "Thrust history")
    assert holds(second, "Thrust in inertial axes", "GCRF y (µm/s²)")


def test_a_comparison_names_each_method_and_why_one_did_not_run(tmp_path):
    other = samples.result_of(samples.event(samples.candidate(samples.burn(1.68))), method="joint-impulse")
    comparison = Comparison((samples.one_burn(), other), (("quick-look", "It needs optical tracklets."),))
    first, second = report(tmp_path / "c.pdf", samples.one_burn(), "comparison", comparison=comparison)
    assert holds(first, "The methods disagree", "at a rival minimum of auto")
    assert holds(second, "joint-impulse", "11:25:14", "It needs optical tracklets.", "Epochs by method")


def test_a_monte_carlo_study_has_its_own_report(tmp_path):
    chart = Chart(
        "Errors", Axis("Run"), (Plot(Axis("Error (m)"), (Series("", np.arange(3.0), np.ones(3)),)),)
    )
    table = Table("Accuracy", ("Figure", "Value"), (("RMSE", "12.3 m"),))
    study = MonteCarlo("auto", "SAT", 300, 7, "It held.", {}, (chart,), (table,), ((9, "It diverged."),))
    write_monte_carlo_report(study, tmp_path / "m.pdf", command="maneuver monte-carlo --runs 300")
    first, second = pages_of(tmp_path / "m.pdf")
    assert holds(first, "It held.", "1 of the 300 runs gave no result", "12.3 m", "Error (m)")
    assert holds(second, "It diverged.", "maneuver monte-carlo --runs 300")


def test_markup_and_other_scripts_appear_as_typed(tmp_path):
    sensor = "$\\bad{$ <i>Радар</i> 雷达"
    residuals = replace(samples.residuals(), sensor_names=(sensor,))
    result = samples.result_of(object_name=AWKWARD, residuals=residuals, warnings=(f"W {AWKWARD}",))
    texts = {name: f"{name} {AWKWARD}" for name in ("title", "author", "organization")}
    settings = ReportSettings(**texts, marking="*M* #x", sections=("notes",))
    write_report(samples.inputs(), result, tmp_path / "a.pdf", settings, notes=f"= N\n- {AWKWARD}\n\x00")
    text = "".join(pages_of(tmp_path / "a.pdf"))
    assert holds(text, *texts.values(), f"W {AWKWARD}", f"= N - {AWKWARD}", "*M* #x", sensor)


def test_page_one_keeps_to_one_page_under_many_warnings(tmp_path):
    warnings = tuple(f"Warning number {k} is a long one. " * 6 for k in range(14))
    pages = report(tmp_path / "w.pdf", replace(samples.one_burn(), warnings=warnings))
    assert holds(
        pages[0], "Warning number 0", "Cost landscape", "Signature", "more warnings on the next page"
    )
    assert holds("".join(pages), "Warning number 13")


def test_an_unwritable_path_is_refused_before_any_work(tmp_path):
    steps = []
    progress = Progress(lambda *step: steps.append(step))
    with pytest.raises(InputError, match="its folder does not exist"):
        write_report(samples.inputs(), samples.one_burn(), tmp_path / "no" / "a.pdf", progress=progress)
    assert not steps


def test_cancelling_leaves_the_earlier_report(tmp_path):
    path, shares = tmp_path / "a.pdf", [0.0]
    path.write_text("earlier")
    progress = Progress(lambda share, _: shares.append(share), lambda: shares[-1] > 0.25)
    with pytest.raises(Cancelled):
        report(path, samples.no_burn(), "repeat", progress=progress)
    assert path.read_text() == "earlier"


def test_the_charts_show_thrust_arcs_in_the_chosen_unit(tmp_path):
    analysis, path = thrusting_and_burn(), tmp_path / "thrust.pdf"
    settings = ReportSettings(sections=("thrust", "timeline"), dv_unit="cm/s")
    write_report(analysis.inputs, analysis.result, path, settings)
    text = "".join(pages_of(path))
    assert holds(text, "Total Δv (cm/s)", "Radial (µm/s²), not resolved", "Mean semi-major axis (km)")
    assert text.count(squeezed("Thrust: north-south station keeping")) >= 2 and "(m/s)" not in text
