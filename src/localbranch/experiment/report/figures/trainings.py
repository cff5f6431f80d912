"""Each training of a variant, beside the other methods of its experiment, such as fixed rules."""

from matplotlib.figure import Figure

from localbranch.experiment.report.figures.style import Chart, plain_ticks, shared_legend
from localbranch.experiment.report.results import Results, baseline_of, is_race, training_seeds
from localbranch.experiment.report.tables.variants import against


def trainings_charts(results: Results) -> list[Chart]:
    charts = []
    for experiment, runs in results.runs.groupby("experiment", sort=False):
        baseline = baseline_of(runs)
        methods = [method for method in runs.method.unique() if method != baseline]
        if is_race(runs) or not methods or training_seeds(runs).nunique() < 2:
            continue
        starts = runs.groupby("start", sort=False)
        figure = Figure(figsize=(2.4 + 3.6 * len(starts), 1.4 + 0.3 * len(methods)), layout="constrained")
        for axes, (start, block) in zip(
            figure.subplots(1, len(starts), sharey=True, squeeze=False)[0], starts, strict=True
        ):
            for method, ratio, seeds in against(results, block, baseline):
                place = methods.index(method)
                axes.plot([ratio.low, ratio.high], [place] * 2, color="0.6")
                axes.plot(ratio.value, place, "o", color="black", label="mean, with its interval")
                if len(seeds) > 1:
                    axes.plot(seeds, [place] * len(seeds), "x", color="C1", label="a training seed")
            axes.axvline(1, color="black", lw=0.8)
            axes.set(xscale="log", title=f"from {start}", xlabel=f"primal integral over that of {baseline}")
            axes.set_yticks(range(len(methods)), methods)
            axes.set_ylim(len(methods) - 0.5, -0.5)
            plain_ticks(axes.xaxis)
        shared_legend(figure)
        title = f"Each training, beside the other methods: {experiment} experiment"
        charts.append(Chart(f"trainings_{experiment}", title, "Left of 1 is better.", figure))
    return charts
