"""A plan from today must be the plan of a scenario that starts from today's state."""

import numpy as np
import pytest
from builders import between, own_model, solve, variant
from scipy.integrate import solve_ivp

import epilever

TODAY = 12
PAST = solve_ivp(
    lambda _, y: [-0.5 * y[0] * y[1], (0.5 * y[0] - 0.25) * y[1]], (0, TODAY), [0.99, 0.01],
    t_eval=np.arange(TODAY + 1), rtol=1e-11, atol=1e-13,
).y  # fmt: skip
WINDOW = {"model__definitions": {"end": "begin + 15", "u": "0.6 * during(begin, end)"}, "policy__u": None}


@pytest.fixture
def data(tmp_path):
    (tmp_path / "past.csv").write_text("day,seen\n" + "".join(f"{t},{v:.12f}\n" for t, v in enumerate(PAST[1])))
    return [{"path": str(tmp_path / "past.csv"), "time": "day", "column": "seen", "observes": "I"}]


def both(data, **values):
    values = {"costs__running": "I + 0.2 * u^2"} | values
    fitted = own_model(
        **values | {"model__parameters__beta": between(0.1, 1, fit=True)}, data=data, plan_from_today=True
    )
    state = {"S": PAST[0, -1], "I": PAST[1, -1], "R": 1 - PAST[:, -1].sum()}
    return [
        epilever.run(one, plots=False) for one in (fitted, own_model(**values, horizon=88, model__compartments=state))
    ]


@pytest.mark.parametrize(
    "values",
    [
        {"policy__u": between(0, 0.8, over_time=True), "limits__always": ["I <= 0.12"], "limits__total": ["6 >= u"]},
        {"policy__u": between(0, 0.8, every=14)},
        {"policy__u": between(0, 0.8), "costs__peak": "10 * I"},
    ],
    ids=["free", "calendar", "value"],
)
def test_it_costs_what_a_fresh_start_from_today_costs(data, values):
    fitted, fresh = both(data, **values)
    assert fitted.status == fresh.status == "ok", fitted.checks
    for key in ("cost", "cost_without_policy"):
        assert fitted.summary[key] == pytest.approx(fresh.summary[key], rel=2e-4)
    assert not isinstance(fitted.policy["u"], dict) or fitted.policy["u"]["time"][0] == TODAY


def test_a_fixed_lever_acted_on_the_past_and_doing_nothing_lifts_it_today(data):
    fitted = both(data, policy__u=0.3)[0]
    lifted = both(data, policy__u=0.3, model__parameters__beta=0.5 / 0.7)[1]
    assert fitted.fit["beta"] == pytest.approx(0.5 / 0.7, rel=1e-6)
    assert fitted.summary["cost_without_policy"] == pytest.approx(lifted.summary["cost_without_policy"], rel=1e-5)


def test_a_measure_cannot_begin_in_the_past(data):
    fitted, fresh = both(data, **WINDOW, policy__begin=between(0, 50, idle=200), costs__running="I^2")
    assert fitted.policy["begin"] == pytest.approx(TODAY + fresh.policy["begin"], abs=0.02)


def test_a_limit_that_was_broken_before_today_does_not_count(data):
    fitted, _ = both(data, policy__u=between(0, 0.8), limits__always=["R >= 0.05"])
    assert fitted.status == "ok"


def test_vaccination_on_a_network_starts_today(tmp_path):
    series = solve("vaccination", policy=None).series
    rows = "".join(f"{t},{np.interp(t, series['time'], series['I']):.12f}\n" for t in range(11))
    (tmp_path / "past.csv").write_text("day,seen\n" + rows)
    data = [{"path": str(tmp_path / "past.csv"), "time": "day", "column": "seen", "observes": "I"}]
    result = solve("vaccination", data=data, plan_from_today=True, model__r0=between(1, 4, fit=True))
    late = solve("vaccination", policy__start_time=10)
    assert result.policy["stop_time"] == pytest.approx(late.policy["stop_time"], abs=0.05)
    assert result.summary["vaccinated"] == pytest.approx(late.summary["vaccinated"], rel=1e-3)


def test_it_needs_data():
    with pytest.raises(epilever.InputError, match="plan_from_today: today is the last observation"):
        epilever.run(variant("vaccination", plan_from_today=True))


@pytest.fixture
def vaccinating(tmp_path):
    """Twenty days of a campaign."""
    series = solve("vaccination", policy__stop_time=60).series
    rows = "".join(f"{t},{np.interp(t, series['time'], series['I']):.12f}\n" for t in range(21))
    (tmp_path / "past.csv").write_text("day,seen\n" + rows)
    data = [{"path": str(tmp_path / "past.csv"), "time": "day", "column": "seen", "observes": "I"}]
    return {"data": data, "plan_from_today": True, "model__r0": between(1, 4, fit=True)}


def test_doses_given_before_today_are_not_the_plans(vaccinating):
    result = solve("vaccination", **vaccinating, policy__stop_time=60)
    doses = 500_000 * np.diff(np.interp([20, 60], result.series["time"], result.series["V"]))[0]
    assert any(f"This takes {round(doses, -2):,.0f} doses" in one for one in result.findings)


def test_the_range_of_a_stop_time_says_nothing_of_the_past(vaccinating):
    fits = [solve("vaccination", **vaccinating, policy__stop_time=between(low, 240)).fit for low in (0, 20)]
    assert fits[0] == pytest.approx(fits[1])
    running = solve("vaccination", **vaccinating, policy__stop_time=between(20, 240, idle=240))
    assert running.fit["r0"] == pytest.approx(1.8, rel=1e-3)


def test_the_words_of_a_late_plan_start_when_it_does():
    assert "from day 20 until" in solve("vaccination", late_start=20).answer
    assert not any("wider" in one for one in solve("vaccination", late_start=150).warnings)
    steady = own_model(policy__u=between(0, 0.8, phases=1), costs__running="I + 0.3 * u^2", late_start=6)
    assert epilever.run(steady, plots=False).answer.endswith("from day 6 on.")


@pytest.mark.parametrize(
    ("example", "policy"), [("campaign", {"signal": 0.5}), ("fear", {"fear": 0.05, "confidence": 0.01})]
)
def test_a_late_start_leaves_the_long_run_as_it_was(example, policy):
    prompt, late = (solve(example, policy=policy, late_start=day).summary for day in (0, 30))
    assert late["endemic_infected"] == pytest.approx(prompt["endemic_infected"]) and late["endemic_infected"] > 0
    assert late["cost"] != pytest.approx(prompt["cost"])


def test_a_rule_cannot_start_late():
    with pytest.raises(epilever.InputError, match="late_start: a rule runs from time 0"):
        solve("campaign", late_start=5)
