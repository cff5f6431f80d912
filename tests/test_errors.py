from localbranch.errors import suggestion


def test_a_suggestion_looks_past_case():
    assert suggestion("AUTO", ["auto", "scip"], cutoff=0) == "; did you mean 'auto'?"
    assert suggestion("x_1", ["X_1", "y_1"]) == "; did you mean 'X_1'?"
