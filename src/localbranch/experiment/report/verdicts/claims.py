"""What the report judges. A config defines, under `methods`, the methods here that are not built in."""

from dataclasses import dataclass

_TRAINED, _LARGER, _NEW = ("sc", "mis", "ca"), ("lsc", "lmis", "lca"), ("gisp", "miplib")
AS_GOOD = 1.1  # "as good as" allows this ratio


@dataclass(frozen=True)
class Claim:
    """That the primal integral of `method` over that of `baseline` is below `bound`."""

    name: str
    statement: str
    method: str
    baseline: str
    datasets: tuple[str, ...] = _TRAINED  # empty for any
    experiment: str = "short"  # the one that stands for the paper's
    bound: float = 1.0


HEADLINE = Claim("both help", "The GNN and the policy together help", "lb-srmrl", "lb-base")
_PAPER = [
    Claim(
        "regression helps", "A graph neural network (GNN) that picks the first k helps", "lb-srm", "lb-base"
    ),
    Claim(
        "mixed is as good",
        "One GNN for all families is as good as one for each",
        "lb-srm",
        "lb-sr",
        bound=AS_GOOD,
    ),
    Claim("RL helps", "A policy that adapts k, from reinforcement learning, helps", "lb-rl", "lb-base"),
    HEADLINE,
    Claim("both beat regression", "Together they beat the GNN alone", "lb-srmrl", "lb-srm"),
    Claim("both beat RL", "Together they beat the policy alone", "lb-srmrl", "lb-rl"),
    Claim(
        "carries over to larger", "The gain carries over to larger instances", "lb-srmrl", "lb-base", _LARGER
    ),
    Claim(
        "carries over to GISP",
        "It carries over to generalised independent sets",
        "lb-srmrl",
        "lb-base",
        ("gisp",),
    ),
    Claim(
        "carries over to MIPLIB",
        "It carries over to MIPLIB's real models",
        "lb-srmrl",
        "lb-base",
        ("miplib",),
    ),
    Claim(
        "adapting t helps",
        "A second policy, for each step's time limit t, helps",
        "lb-srmrl-adapt-t",
        "lb-srmrl",
        _NEW,
        "long",
    ),
    Claim(
        "LB helps SCIP",
        "Called once inside SCIP, local branching helps it",
        "lb-once",
        "scip",
        (),
        "heuristic",
    ),
]
_CONTROLS = [
    Claim("the GNN beats the mean", "The GNN beats the mean of its training labels", "lb-srm", "lb-mean"),
    Claim(
        "the GNN beats the family's mean",
        "On sizes that it has not seen, it beats the mean label of the family and start",
        "lb-srm",
        "lb-family-mean",
        _LARGER,
    ),
    Claim("training k helps", "The policy for k beats an untrained one", "lb-rl", "lb-untrained"),
    Claim(
        "training t helps",
        "The policy for t beats an untrained one",
        "lb-srmrl-adapt-t",
        "lb-srmrl-untrained-t",
        _NEW,
        "long",
    ),
    Claim(
        "learning beats rounding",
        "It beats plain local branching from a rounding of the LP",
        "lb-srmrl",
        "lb-rounded",
    ),
    Claim("learning beats SCIP", "It beats SCIP alone, from the same start", "lb-srmrl", "scip"),
    Claim(
        "learning beats auto", "It beats this project's own method, from the same start", "lb-srmrl", "auto"
    ),
]
_ROUNDED = "lb-rounded-no-cuts"  # lb-best without its GNN
_VARIANT = [
    Claim("ours helps", "This project's best variant helps", "lb-best", "lb-base"),
    Claim("ours helps on larger", "It helps on larger instances", "lb-best", "lb-base", _LARGER),
    Claim("ours helps on GISP", "It helps on generalised independent sets", "lb-best", "lb-base", ("gisp",)),
    Claim("ours helps on MIPLIB", "It helps on MIPLIB's real models", "lb-best", "lb-base", ("miplib",)),
    Claim("ours beats the paper's", "It beats the paper's method", "lb-best", "lb-srmrl"),
    Claim("ours beats no cuts", "It beats plain local branching without cuts", "lb-best", "lb-base-no-cuts"),
    Claim("ours beats rounding", "It beats a rounding of the LP", "lb-best", _ROUNDED),
    Claim("ours beats rounding on GISP", "It beats it on GISP", "lb-best", _ROUNDED, ("gisp",)),
    Claim("ours beats rounding on MIPLIB", "It beats it on MIPLIB", "lb-best", _ROUNDED, ("miplib",)),
    Claim("ours beats SCIP", "It beats SCIP alone, from the same start", "lb-best", "scip"),
    Claim("ours beats auto", "It beats auto, from the same start", "lb-best", "auto"),
]
PAPER_TITLE = "The paper's claims"
BY_TITLE = {PAPER_TITLE: _PAPER, "Our controls": _CONTROLS, "Our best variant": _VARIANT}
CLAIMS = [claim for claims in BY_TITLE.values() for claim in claims]
