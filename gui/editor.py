"""The tabs in which a scenario is edited."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QSplitter, QTabWidget, QWidget

from ..models.common import Setting
from ..models.declarations import declarations
from ..models.errors import InputError
from ..models.language import tr
from ..scenarios.editing import entry_edits
from ..scenarios.editing.data_edits import PLAN_FROM_TODAY, series, unknowns
from .analysis import Analysis
from .data_field import SeriesField, TickField
from .equations_view import EquationsView
from .fields import Field, Known, translated
from .form import Form
from .number_tables import DistributionsField, EstimatesField
from .plot_view import PlotView
from .text_views import Grid
from .widgets import Banner, Veil, button, column, discard, frame, label, scrolling
from .worker import Worker


class Editor(QFrame):
    def __init__(self, analysis: Analysis, writer: Worker, page: QSplitter) -> None:
        super().__init__()
        page.addWidget(self)
        self.analysis, self.document = analysis, analysis.document
        self.setProperty("role", "panel")
        sections = {"": Setting} | self.document.kind.sections()
        self.forms = {
            place: Form(self.document, one, place, explain=place != "model") for place, one in sections.items()
        }
        discard(self.forms[""].fields.pop(PLAN_FROM_TODAY))  # it belongs with the data
        self.remove = button(tr("Remove it"), self._remove_stray)
        self.banner = Banner("bad", self.remove)

        self.to_base = button(tr("Go to the base"), lambda: self.document.select(None), "link")
        self.selected = Banner("info", self.to_base)

        self.facts = Grid(muted_column=0)
        facts = frame("info")
        column(self.facts, on=facts, margin=8)
        self.pictures: list[PlotView] = []
        self._gallery = column()
        self.equations = EquationsView(writer)
        described = frame("paper")
        column(self._gallery, label(tr("Equations"), "heading"), self.equations, on=described, gap=10, margin=10)
        self._described = [facts, described]
        self._veils = [Veil(part) for part in self._described]

        forms = self.forms
        self.tabs = QTabWidget()
        self.tabs.tabBar().setStyleSheet("QTabBar::tab { padding: 8px 6px; }")  # six must fit beside the answer
        column(self.selected, self.banner, self.tabs, on=self, gap=0)
        self._pages: list[QScrollArea] = []
        self._add_tab(tr("Model"), facts, forms["model"], described)
        self._add_tab(tr("Policy"), forms["policy"])
        self._add_tab(
            tr("Costs and limits"),
            label(tr("Costs"), "heading"),
            forms["costs"],
            label(tr("Limits"), "heading"),
            forms["limits"],
        )
        self._add_tab(tr("Simulation"), forms[""], forms["simulation"])
        self._add_data_tabs(writer)
        for tab, places in ((1, ["policy"]), (2, ["costs", "limits"])):
            self.tabs.setTabVisible(tab, any(forms[place].fields for place in places))
        self.setMinimumWidth(max(520 if self.document.drawn else 380, self.tabs.tabBar().sizeHint().width()))

        self.tabs.currentChanged.connect(lambda: self.refresh())
        self._state: tuple[object, ...] = ()
        self._known = Known()
        analysis.changed.connect(self._follow)
        analysis.described.connect(self._describe)
        self.document.saved.connect(self.refresh)
        self._describe()

    def all_fields(self) -> Iterator[Field]:
        for form in self.forms.values():
            yield from form.all_fields()
        yield from (self.series, self.today)

    @property
    def faulty_field(self) -> Field | None:
        error = self.analysis.error
        return next((field for field in self.all_fields() if error and field.owns(error.place)), None)

    def reveal(self, field: Field) -> None:
        for page in self._pages:
            if page.isAncestorOf(field):
                self.tabs.setCurrentWidget(page)
                page.ensureWidgetVisible(field)

    def refresh(self) -> None:
        self._state = ()
        self._follow()

    def _follow(self) -> None:
        """One edit brings several results, and most fields have nothing to learn from them."""
        analysis, document = self.analysis, self.document
        # A tried policy is not in the form, so the form is not to blame for it.
        error = analysis.error if analysis.trial is None else None
        derived = analysis.description.derived if analysis.description and not error else {}
        chosen = {f"policy.{key}": value for key, value in analysis.result.policy.items()} if analysis.result else {}
        before, self._known = self._known, Known(derived, chosen)
        state = (document.whole, document.option, document.idle, error, self._fit())
        if state == self._state:
            learnt = self._known.changed_from(before)
            for field in (one for form in self.forms.values() for one in form.fields.values()):
                if any(f"{key}.".startswith(f"{field.key}.") for key in learnt):
                    field.refresh(self._known)
            return
        self._state = state
        for form in self.forms.values():
            form.refresh(self._known)
        self._refresh_data(error)
        self._name_selection()
        faulty = self.faulty_field if error else None
        for field in self.all_fields():
            field.complain(error.cause if error and field is faulty else "")
        stray = error and not faulty and (self._faulty_entry(error.place) or self.document.get(error.place) is not None)
        self.banner.say(f"{error.place}: {error.cause}" if error and stray else "")
        for veil in self._veils:
            veil.cover(error is not None)

    def _name_selection(self) -> None:
        option, idle = self.document.option, self.document.idle
        self.tabs.setEnabled(not idle)
        if option is not None:
            name = option if len(option) <= 40 else option[:39] + "…"
            self.selected.say(tr("Your edits change the option “{name}”.", name=name))
        else:
            self.selected.say(tr("Doing nothing has no settings. The answer compares the rest with it.") * idle)

    def _add_data_tabs(self, reader: Worker) -> None:
        document = self.document
        self.series = SeriesField(document, reader, self._fit)
        self.estimates = EstimatesField(document)
        self.today = TickField(document, PLAN_FROM_TODAY, translated(declarations(Setting)[PLAN_FROM_TODAY]))
        self.distributions = [
            DistributionsField(document, table, title)
            for table, title in (("model", tr("Model")), ("costs", tr("Costs")))
        ]
        self._add_tab(tr("Data"), self.series, self.today, self.estimates)
        lead = label(
            tr("Give a number that you are unsure of a distribution, to see how far the answer holds."), "small"
        )
        deciding = label(tr("Deciding under uncertainty"), "heading")
        self._add_tab(tr("Uncertainty"), lead, *self.distributions, deciding, self.forms["uncertainty"])
        for page in self._pages[-2:]:
            self.tabs.setTabVisible(self.tabs.indexOf(page), document.has_equations)

    def _fit(self) -> dict[str, float]:
        """The estimates, unless they belong to an earlier scenario."""
        analysis = self.analysis
        return analysis.result.fit if analysis.result and (analysis.complete or not analysis.stale) else {}

    def _refresh_data(self, error: InputError | None) -> None:
        scenario, page = self.document.scenario, self.tabs.currentWidget()
        # A large model has hundreds of lines in each table, so they wait until their tab is opened.
        tables = [one for one in (self.estimates, *self.distributions) if page and page.isAncestorOf(one)]
        for field in (self.series, self.today, *tables):
            field.refresh(Known())
        for table in tables:
            table.point_at(error)
        self.estimates.show_estimates(self._fit())
        self.estimates.setVisible(bool(series(scenario) or unknowns(scenario)))
        self.today.setVisible(bool(series(scenario) or scenario.get(PLAN_FROM_TODAY)))

    def _add_tab(self, name: str, *parts: QWidget) -> None:
        content = frame("panel")
        page = scrolling(content, name)
        page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._pages.append(page)
        self.tabs.addTab(page, name)
        column(*parts, None, on=content, gap=14, margin=14)

    def _describe(self) -> None:
        description = self.analysis.description
        for part in self._described:
            part.setVisible(description is not None)
        if description is None and self.document.drawn:  # the canvas must not jump under the pointer later
            self.facts.display([["R₀", "…"]])
            self._described[0].show()
        if description is not None:
            self.facts.display([list(fact) for fact in description.facts.items()])
            self._described[0].setVisible(bool(description.facts))
            while len(self.pictures) > len(description.pictures):
                discard(self.pictures.pop())
            while len(self.pictures) < len(description.pictures):
                self.pictures.append(PlotView())
                self._gallery.addWidget(self.pictures[-1])
            for view, picture in zip(self.pictures, description.pictures, strict=True):
                view.display(picture)
            self.equations.display(description.equations)
        self._follow()

    def _remove_stray(self) -> None:
        if error := self.analysis.error:
            document, step = self.document, tr("Remove {place}", place=error.place)
            if entry := self._faulty_entry(error.place):
                document.revise(entry_edits.drop(document.whole, *entry), step, None)
            else:
                document.edit({error.place: None}, step)

    def _faulty_entry(self, place: str) -> tuple[str, int] | None:
        """The option or sweep that an error lies in. It is removed whole, as it cannot do without its keys."""
        key, number, *_ = f"{place}.".split(".")
        listed = key in (entry_edits.OPTIONS, entry_edits.SWEEPS) and number.isdecimal()
        return (key, int(number) - 1) if listed else None
