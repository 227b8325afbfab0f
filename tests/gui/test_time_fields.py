"""Units and dates, typed and picked in the form."""

from PySide6.QtCore import QDate, Qt


def test_a_unit_is_kept_converted_and_checked(user):
    user.open_example()
    field = user.field("model.infectious_period")
    user.enter(field.key, "7")
    week = field.input.slider.value()
    user.enter(field.key, "2")
    user.enter(field.key, "1 week")
    assert user.get(field.key) == field.input.entry.text() == "1 week"
    assert field.meaning.text() == "1 week = 7 days" and field.input.slider.value() == week
    user.enter(field.key, "0.2 / day")
    user.wait()
    assert "a duration is needed" in field.error.text()


def test_levels_may_carry_units(user):
    user.open_changed("rate = 0.008", "rate = { min = 0, max = 0.01, over_time = true, phases = 0 }")
    user.type(user.field("policy.rate").restrictions["levels"], "0 0.07 / week; 1% per week")
    assert user.get("policy.rate.levels") == [0, "0.07 / week", "1% per week"]


def test_a_moment_is_picked_from_a_calendar_once_there_is_a_start_date(user):
    user.open_example()
    picker = user.field("policy.stop_time").pickers["max"]
    assert not picker.isVisible()
    user.type(user.field("start_date").entry, "2027-01-04")
    field = user.field("policy.stop_time")
    picker.trigger()
    assert picker.calendar.selectedDate() == QDate(2027, 9, 1)
    for key in (Qt.Key.Key_Left, Qt.Key.Key_Return):
        user.qtbot.keyClick(picker.calendar.focusProxy(), key)
    assert user.get("policy.stop_time.max") == "2027-08-31" and picker.calendar.isHidden()
    assert field.meaning.text() == "31 August 2027 = day 239"


def test_the_form_keeps_its_units_when_the_horizon_has_one(user):
    user.open_changed("horizon = 240", 'horizon = "1 year"\ntime_unit = "week"')
    assert user.field("horizon").meaning.text() == "1 year = 52.179 weeks"
