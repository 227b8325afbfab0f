"""The tabs in which a scenario is edited."""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from ..models.common import Setting
from .analysis import Analysis
from .equations_view import EquationsView
from .fields import Field, Known
from .form import Form
from .plot_view import PlotView
from .text_views import Grid
from .widgets import Banner, Veil, button, column, discard, frame, label, scrolling
from .worker import Worker


class Editor(QFrame):
    def __init__(self, analysis: Analysis, writer: Worker) -> None:
        super().__init__()
        self.analysis, self.document = analysis, analysis.document
        self.setProperty("role", "panel")
        self.setMinimumWidth(520 if self.document.drawn else 380)
        sections = {"": Setting} | self.document.kind.sections()
        self.forms = {
            place: Form(self.document, one, place, explain=place != "model") for place, one in sections.items()
        }
        self.remove = button("Remove it", self._remove_stray)
        self.banner = Banner("bad", self.remove)

        self.facts = Grid(muted_column=0)
        facts = frame("info")
        column(self.facts, on=facts, margin=8)
        self.pictures: list[PlotView] = []
        self._gallery = column()
        self.equations = EquationsView(writer)
        described = frame("paper")
        column(self._gallery, label("Equations", "heading"), self.equations, on=described, gap=10, margin=10)
        self._described = [facts, described]
        self._veils = [Veil(part) for part in self._described]

        forms = self.forms
        self.tabs = QTabWidget()
        self._pages: list[QScrollArea] = []
        self._add_tab("Model", facts, forms["model"], described)
        self._add_tab("Policy", forms["policy"])
        self._add_tab(
            "Costs and limits", label("Costs", "heading"), forms["costs"], label("Limits", "heading"), forms["limits"]
        )
        self._add_tab("Simulation", forms[""], forms["simulation"])
        for tab, places in ((1, ["policy"]), (2, ["costs", "limits"])):
            self.tabs.setTabVisible(tab, any(forms[place].fields for place in places))
        column(self.banner, self.tabs, on=self, gap=0)

        analysis.changed.connect(self.refresh)
        analysis.described.connect(self._describe)
        self.document.saved.connect(self.refresh)
        self._describe()

    def all_fields(self) -> Iterator[Field]:
        for form in self.forms.values():
            yield from form.all_fields()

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
        analysis = self.analysis
        # A tried policy is not in the form, so the form is not to blame for it.
        error = analysis.error if analysis.trial is None else None
        derived = analysis.description.derived if analysis.description and not error else {}
        chosen = {f"policy.{key}": value for key, value in analysis.result.policy.items()} if analysis.result else {}
        for form in self.forms.values():
            form.refresh(Known(derived, chosen))
        faulty = self.faulty_field if error else None
        for field in self.all_fields():
            field.complain(error.cause if error and field is faulty else "")
        stray = error is not None and faulty is None and self.document.get(error.place) is not None
        self.banner.say(f"{error.place}: {error.cause}" if error and stray else "")
        for veil in self._veils:
            veil.cover(error is not None)

    def _add_tab(self, name: str, *parts: QWidget) -> None:
        content = frame("panel")
        column(*parts, None, on=content, gap=14, margin=14)
        page = scrolling(content)
        page.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._pages.append(page)
        self.tabs.addTab(page, name)

    def _describe(self) -> None:
        description = self.analysis.description
        for part in self._described:
            part.setVisible(description is not None)
        if description is None and self.document.drawn:  # the canvas must not jump under the pointer later
            self.facts.display([["R₀", "…"]])
            self._described[0].show()
        if description is not None:
            self.facts.display([list(fact) for fact in description.facts.items()])
            while len(self.pictures) > len(description.pictures):
                discard(self.pictures.pop())
            while len(self.pictures) < len(description.pictures):
                self.pictures.append(PlotView())
                self._gallery.addWidget(self.pictures[-1])
            for view, picture in zip(self.pictures, description.pictures, strict=True):
                view.display(picture)
            self.equations.display(description.equations)
        self.refresh()

    def _remove_stray(self) -> None:
        if error := self.analysis.error:
            self.document.edit({error.place: None}, f"Remove {error.place}")
