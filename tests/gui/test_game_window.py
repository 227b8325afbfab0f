"""The reward question, as a user meets it."""

from pypdf import PdfReader


def test_from_the_example_through_a_second_network_to_a_pdf(user):
    user.click(user.window.start.cards["reward"])
    result = user.wait()
    assert result.status == "ok"
    assert [panel.title for panel in result.drawings[0].panels] == ["Contact", "Opinion", "Risk"]
    maps = [plot for plot in result.plots if plot.heat]
    assert [(plot.marker.x_key, plot.marker.y_key) for plot in maps] == [
        ("policy.incentive", "policy.vaccine_cost")
    ] * 2
    assert maps[0].heat.z[0, -1] < maps[0].heat.z[-1, 0]  # a large reward and an easy dose give the lower peak

    user.picks = user.folder / "report.pdf"
    user.click(user.page.answer.status.export)
    user.until(lambda: not user.window.reporting.exports)
    text = "".join("".join(page.extract_text() for page in PdfReader(user.picks).pages).split())
    assert "".join(result.answer.split()) in text
    assert "Uptakemap" in text

    user.choose(user.field("model.opinion_network").menu, "Everyone alike")
    assert user.get("model.opinion_network.kind") == "regular"
    user.choose(user.field("model.opinion_network").menu, "The contact network")
    assert user.get("model.opinion_network") is None
    assert user.wait().answer == result.answer
