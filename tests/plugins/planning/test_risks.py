"""Risks in a plan's file."""

import pytest

import hiveplan
from tests.support.plans import read_text

PLAN = """
activities: {Permit: 10, Build: {duration: 20, after: Permit}}
risks:
  - %s
"""


def test_a_risk_is_read_in_the_plans_periods_and_written_back(tmp_path):
    project = read_text(
        PLAN % "{name: Appeal, chance: 30%, delays: {Permit: [5, 10, 20], Build: 4h}}"
    )
    delays = ("Permit", 10, 20, 40), ("Build", 1, 1, 1)
    assert project.risks == (hiveplan.Risk("Appeal", 0.3, delays),)
    hiveplan.write(project, tmp_path / "again.yaml")
    assert hiveplan.read(tmp_path / "again.yaml").risks == project.risks
    assert project.digest != read_text(PLAN % "{name: A, chance: 0.2, delays: {Build: 4h}}").digest


@pytest.mark.parametrize(
    ("risk", "cause"),
    [
        ("{name: A, chance: 30, delays: {Permit: 5}}", "a share such as 0.3 or 30%"),
        ("{name: A, delays: {Permit: 5}}", "a share such as"),
        ("{name: A, chance: 0.3}", "the activities that it delays"),
        ("{name: A, chance: 0.3, delays: [Permit]}", "must map activities to times"),
        ("{name: A, chance: 0.3, delays: {Permt: 5}}", "Permt"),
        ("{name: A, chance: 0.3, delays: {Permit: [9, 5, 1]}}", "out of order"),
        ("{name: A, chance: 0.3, delays: {Permit: [1, 5]}}", "three"),
        ("{name: A, chance: 0.3, delays: {Permit: -5}}", "negative"),
    ],
)
def test_a_faulty_risk_is_refused_with_its_line(risk, cause):
    with pytest.raises(hiveplan.InputError, match=cause) as error:
        read_text(PLAN % risk)
    assert error.value.line == 4
