import re
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from pypdf import PdfReader

import epilever
from epilever import InputError, write_report
from epilever.reports.figures import plot_svg
from epilever.reports.maths import equations_svg
from epilever.scenarios.plots import PALETTE, Axis, Heat, Level, Line, Marker, Plot, Span
from epilever.scenarios.result import Check, Description, Figure, Result, Table

T = np.linspace(0, 100, 51)
OUTBREAK = Plot(
    "The outbreak",
    Axis("Time (days)", is_time=True),
    Axis("Infectious (people)"),
    [
        Line("With the policy", T, 9000 * np.exp(-(((T - 40) / 12) ** 2)), "red"),
        Line("Doing nothing", T, 21000 * np.exp(-(((T - 45) / 12) ** 2)), "grey", "dashed"),
        Line("Reported", T[::5], np.where(T[::5] == 20, np.nan, 80 * T[::5]), "blue", "points"),
    ],
    "The shaded band is the campaign.",
    [Span("Vaccinating", 0, 26), Span("Vaccinating", 60, 70)],
    [Level("Beds", 12000, "pink")],
)
MAP = Plot(
    "Cost of each policy",
    Axis("Start (days)"),
    Axis("Stop (days)"),
    heat=Heat("Cost (€)", T, T[:40], np.where(T[:40, None] < T / 2, np.nan, T[:40, None] * 30 + T)),
    marker=Marker("Best", 10, 26, "policy.start_time", "policy.stop_time"),
)
BARS = Plot("Contacts", Axis("Contacts"), Axis("% of people"), [Line("", T[:9], T[9:0:-1], "orange", "bars")])
EQUATIONS = [("(dif I)/(dif t) &= r phi S_1 - gamma I", "infectious"), ("S &= sum_k s_k", "susceptible")]
RESULT = Result(
    status="ok",
    title="A winter outbreak",
    answer="Vaccinate at full rate until day 26.",
    policy={},
    summary={},
    series={},
    checks=[Check("replay", True, "Another integrator agrees."), Check("mesh", True, "Refining changes nothing.")],
    warnings=["The cost is nearly flat."],
    findings=["That averts 41,000 cases."],
    figures=[Figure("Cases", "59,000", "100,000", "−41%"), Figure("Doses", "12,300")],
    plots=[OUTBREAK, MAP],
    tables=[Table("Costs by part", ["Part", "Cost"], [["Illness", "€7 million"]])],
    description=Description(
        question="When should vaccination stop?",
        facts={"Mean contacts": "8.1"},
        derived={},
        pictures=[BARS],
        equations=EQUATIONS,
        assumptions=[Table("Disease", ["Quantity", "Value"], [["Infectious period", "5 days"]])],
        omissions=["Immunity never wanes."],
        origin="After Kermack and McKendrick.",
    ),
)


def pages(result, folder):
    write_report(result, folder / "report.pdf")
    texts = [page.extract_text().replace("\u200b", "") for page in PdfReader(folder / "report.pdf").pages]
    return [" ".join(text.split()) for text in texts]


def test_page_one_stands_alone_and_the_rest_follows_in_order(tmp_path):
    first, *rest = pages(RESULT, tmp_path)
    for words in (
        RESULT.title, "When should vaccination stop?", RESULT.answer, "averts 41,000", "Doing nothing",
        "Cases 59,000 100,000 −41%", "The outbreak", "Both checks passed", "Warning: The cost",
    ):  # fmt: skip
        assert words in first
    assert "doubtful" not in first
    order = (
        "Cost of each policy", "€7 million", "Infectious period", "Mean contacts", "Kermack", "susceptible",
        "Another integrator", "nearly flat", "never wanes",
    )  # fmt: skip
    places = [" ".join(rest).index(words) for words in order]
    assert places == sorted(places)


@pytest.mark.parametrize("status", ["doubtful", "infeasible"])
def test_an_unsure_result_says_so_before_its_answer(tmp_path, status):
    first = pages(replace(RESULT, status=status, checks=[Check("limits", False, "Broken.")]), tmp_path)[0]
    assert first.index(status) < first.index(RESULT.answer)
    assert "1 of 1 check failed: limits" in first


def test_users_text_stays_text(tmp_path):
    text = '=1+1 <b>x</b> #read("y") $a_{$ *Año* β \\ @z //'
    plot = replace(OUTBREAK, title=text, x=Axis(text), lines=[Line(text, T, T)])
    result = replace(RESULT, title=text, answer=text, findings=[text], plots=[plot], tables=[Table(text, [], [[text]])])
    first, *rest = pages(result, tmp_path)
    assert first.count(text) == 4
    assert text in rest[0]


def test_a_crowded_first_page_is_set_smaller_rather_than_split(tmp_path):
    result = replace(RESULT, title="A very long title " * 12, findings=["A finding that goes on and on. " * 6] * 9)
    first, second, *_ = pages(result, tmp_path)
    assert "How sure we are" in first
    assert "Cost of each policy" in second


def test_a_long_table_keeps_every_row(tmp_path):
    table = Table("By degree", ["Degree", "Stop"], [[f"k{k}", "day 3"] for k in range(150)])
    text = " ".join(pages(replace(RESULT, tables=[table], plots=[], figures=[]), tmp_path))
    assert re.findall(r"k(\d+) day 3", text) == [str(k) for k in range(150)]


def test_a_figure_draws_each_part_with_one_legend_entry_for_each_label():
    svg = plot_svg(OUTBREAK).decode()
    assert all(PALETTE[colour].lower() in svg for colour in ("red", "grey", "blue", "green", "pink"))
    assert svg.count("<!-- Vaccinating -->") == 1
    assert "<!-- 20,000 -->" in svg
    assert b"<image" in plot_svg(MAP)
    assert PALETTE["orange"].lower() in plot_svg(BARS).decode()


@pytest.mark.parametrize(
    ("name", "cause"), [("report.txt", "end its name with .pdf"), ("absent/report.pdf", "folder does not exist")]
)
def test_a_bad_report_path_is_explained(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        write_report(RESULT, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_export_leaves_the_earlier_file_whole(tmp_path):
    path = tmp_path / "report.PDF"
    path.write_bytes(b"earlier")
    broken = replace(RESULT.description, equations=[("x &= nosuchsymbol", "")])
    with pytest.raises(Exception, match="nosuchsymbol"):
        write_report(replace(RESULT, description=broken), path)
    assert path.read_bytes() == b"earlier"
    assert list(tmp_path.iterdir()) == [path]


def test_equations_keep_the_panels_width_and_take_its_colour():
    long = ("y &= " + " + ".join(["alpha beta"] * 40), "#not *markup* $")
    svg = equations_svg([*EQUATIONS, long], "#12ab34")
    assert ElementTree.fromstring(svg).attrib["viewBox"].split()[2] == "380"
    assert set(re.findall(rb'fill="(#\w+)"', svg)) == {b"#12ab34"}


def test_importing_reports_loads_nothing_heavy():
    code = "import sys, epilever.reports; print(*{'matplotlib', 'typst', 'numpy', 'PySide6'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-I", "-c", code], text=True).strip() == ""


def test_the_example_reads_back_from_its_report(tmp_path):
    result = epilever.run(epilever.load("vaccination"))
    first, *rest = pages(result, tmp_path)
    assert result.answer in first
    assert all(figure.value in first for figure in result.figures)
    assert all(plot.title in " ".join(rest) for plot in result.plots[1:])
