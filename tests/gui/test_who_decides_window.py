from pypdf import PdfReader


def test_from_the_start_page_to_a_pdf_and_on_to_the_planner(user):
    user.click(user.window.start.cards["who-decides"])
    user.enter("model.network.mean", "3")
    free = user.wait()
    user.picks = user.folder / "report.pdf"
    user.click(user.page.answer.status.export)
    user.until(lambda: not user.window.reporting.exports)
    text = "".join("".join(page.extract_text() for page in PdfReader(user.picks).pages).split())
    assert "".join(free.answer.split()) in text
    assert "Costagainstsubsidy" in text

    user.choose(user.field("policy.decided_by").menu, "lanner")
    assert user.wait().summary["cost"] == free.summary["planner_cost"]
