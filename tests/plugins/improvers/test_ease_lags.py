import hiveplan
from hiveplan.study.definition.generator import Family


def test_it_schedules_a_project_whose_lags_and_resources_are_both_tight():
    (generated,) = Family(activities=600, tightness=1.0, max_lags=0.2)

    def solve(improvers):
        settings = {"improvers": improvers}
        return hiveplan.solve(generated.project, "makespan", evaluations=2500, settings=settings)

    assert solve(["list_annealing"]).status == "unknown"
    result = solve(["ease_lags"])
    assert hiveplan.check(generated.project, result.schedule) == []
    assert result.schedule.makespan < 1.3 * generated.witness.makespan
