import pytest
from pyscipopt import SCIP_RESULT, Conshdlr, Model

import localbranch
from localbranch.milp.convert import to_scip
from localbranch.search.methods import METHODS
from tests.helpers import HIKE_LP, INDICATOR_LP, random_milp, scip_optimum, write


@pytest.mark.parametrize("method", METHODS)
def test_every_method_solves_a_file(tmp_path, hike_file, models, method):
    start = write(tmp_path / "start.sol", "stove 1\n")
    result = localbranch.solve(hike_file, method=method, models=models, start=start)
    assert (result.status, result.objective, result.sense, result.method) == (
        "optimal",
        23.5,
        "maximize",
        method,
    )
    assert result.values == {"tent": 1, "stove": 1, "chair": 0, "water": 3}
    assert (result.trace[0][1], result.trace[-1][1]) == (10, 23.5)


@pytest.mark.parametrize("solved", [False, True])
def test_a_model_is_left_as_it_was(tmp_path, capfd, solved):
    problem, _ = random_milp(5)
    model, _ = to_scip(problem)
    model.setParams({"limits/solutions": 1, "display/verblevel": 4})
    if solved:
        model.optimize()

    def state():
        model.writeProblem(str(tmp_path / "model.cip"), verbose=False)
        return (tmp_path / "model.cip").read_text(), model.getParams(), model.getStage(), model.getNSols()

    before = state()
    capfd.readouterr()
    result = localbranch.solve(model, time_limit=60, gap=0)
    assert capfd.readouterr() == ("", "")
    assert (result.status, result.objective) == ("optimal", pytest.approx(scip_optimum(problem)))
    assert state() == before
    model.optimize()
    assert "SCIP Status" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("content", "objective", "note"),
    [
        (INDICATOR_LP, 10, "indicator"),
        (HIKE_LP.replace("End", "SOS\n one: S1:: tent:1 water:2\nEnd"), 20.5, "SOS1"),
        (HIKE_LP.replace(" water <= 3", " 4 <= water <= 5\nSemi-continuous\n water"), 21.5, "not learned"),
        (HIKE_LP.replace("Binary\n tent stove chair", "General\n tent stove chair"), 26.5, "no binaries"),
    ],
)
def test_other_kinds_of_model_are_solved_with_a_note(tmp_path, models, content, objective, note):
    start = write(tmp_path / "zero.sol", "=obj= 0\n")
    result = localbranch.solve(
        write(tmp_path / "model.lp", content), method="lb-srmrl", models=models, start=start
    )
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective))
    assert note in " ".join(result.notes)


@pytest.mark.parametrize("method", ["auto", "lb-base"])
@pytest.mark.parametrize("start", [None, "first", "root"])
@pytest.mark.parametrize(("row", "status"), [("a + b >= 3", "infeasible"), ("y - a >= 1", "unbounded")])
def test_models_without_an_optimum(tmp_path, method, start, row, status):
    content = f"Maximize\n gain: a + b + y\nSubject To\n row: {row}\nBinary\n a b\nEnd\n"
    result = localbranch.solve(write(tmp_path / "model.lp", content), method=method, start=start)
    assert (result.status, result.objective, result.values) == (status, None, {})


def test_models_that_cannot_be_copied_faithfully_are_refused():
    class Lazy(Conshdlr):
        def conscheck(self, *_):
            return {"result": SCIP_RESULT.FEASIBLE}

        def conslock(self, *_):
            pass

    model = Model()
    model.addVar("x", "B")
    model.includeConshdlr(Lazy(), "lazy", "", needscons=False)
    with pytest.raises(localbranch.InputError, match="constraint handler"):
        localbranch.solve(model)
    model.addVar("x", "B")
    with pytest.raises(localbranch.InputError, match="2 variables are named 'x'"):
        localbranch.solve(model)
