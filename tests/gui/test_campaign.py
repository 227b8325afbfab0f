"""The campaign question, as a user meets it."""

from pypdf import PdfReader


def open_campaign(user):
    user.click(user.window.start.cards["campaign"])
    return user.wait()


def test_from_the_start_page_through_a_free_schedule_to_a_pdf(user):
    tuned, rule = open_campaign(user), user.get("policy")
    user.click(user.field("policy.signal").modes["over_time"])
    free = user.wait()
    assert list(user.get("policy")) == ["signal"]
    assert not user.field("policy.margin").isVisible()
    assert free.status == "ok"
    assert free.summary["cost"] < tuned.summary["cost"]

    user.picks = user.folder / "report.pdf"
    user.click(user.page.answer.status.export)
    user.until(lambda: not user.window.reporting.exports)
    text = "".join("".join(page.extract_text() for page in PdfReader(user.picks).pages).split())
    assert "".join(free.answer.split()) in text
    assert "bestsimplerule" in text

    user.click(user.field("policy.signal").modes["unset"])
    assert user.get("policy") == rule
    assert user.wait().answer == tuned.answer


def test_a_schedule_with_no_earlier_rule_turns_into_a_working_one(user):
    user.click(user.window.start.cards["campaign-stubborn"])
    user.wait()
    user.click(user.field("policy.signal").modes["unset"])
    result = user.wait()
    assert result.summary["cost"] < result.summary["cost_without_policy"]


def test_a_spread_is_edited_by_its_ends(user):
    open_campaign(user)
    field = user.field("model.initial_awareness")
    user.type(field.ends[0], "0.5")
    user.wait()
    assert "reversed" in field.error.text()
    user.type(field.ends[1], "0.7")
    assert user.get(field.key) == [0.5, 0.7]
    user.click(field.same)
    assert user.get(field.key) == 0.6
    user.click(field.spread)
    assert user.get(field.key) == [0.5, 0.7]
    assert user.wait().status == "ok"
