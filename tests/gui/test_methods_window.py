from pypdf import PdfReader


def test_one_action_compares_the_methods_and_they_reach_the_report(user):
    user.window.open("fear")
    user.enter("horizon", "100")
    user.enter("simulation.population", "2000")
    user.wait()
    user.window.menus.methods.trigger()
    assert [line.label for line in user.wait().plots[0].lines] == ["mean-field", "agents", "kinetic", "transport"]

    user.choose(user.field("simulation.method").menu, "kinetic")
    user.wait()
    user.picks = user.folder / "report.pdf"
    user.click(user.page.answer.status.export)
    user.until(lambda: not user.window.reporting.exports)
    text = " ".join(page.extract_text() for page in PdfReader(user.picks).pages)
    assert "The methods side by side" in text
    assert "Exposure over time" in text
