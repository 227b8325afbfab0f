from pypdf import PdfReader


def test_from_the_example_through_the_age_steps_to_a_pdf(user):
    user.window.open("generations")
    first, tabs = user.wait(), user.page.editor.tabs
    assert [tabs.tabText(i) for i in range(tabs.count()) if tabs.isTabVisible(i)] == ["Model", "Simulation"]

    births = user.field("model.birth_rate")
    user.click(births.add)
    assert user.wait().answer == first.answer
    user.type(births.rows[3].entries[0], "30")
    user.wait()
    assert "out of order" in births.error.text()
    user.click(births.rows[3].remove)
    user.type(births.rows[1].entries[1], "0.04")
    assert user.get(births.key) == [[0, 0], [20, 0.04], [40, 0]]
    result = user.wait()
    assert result.summary["growth_rate"] < 0 < first.summary["growth_rate"]

    user.picks = user.folder / "report.pdf"
    user.click(user.page.answer.status.export)
    user.until(lambda: not user.window.reporting.exports)
    text = "".join("".join(page.extract_text() for page in PdfReader(user.picks).pages).split())
    for words in (result.answer, "Age pyramid", "0.04 from age 20"):
        assert "".join(words.split()) in text
