import shlex
from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from results import plots
from results.command import repeat_command
from results.csv_tables import make_table
from simulator import InputError, Scenario, color, compare, design, forecast, plan, simulate, sweep
from simulator.cli.app import COMMANDS
from tests.support import histories
from tests.support.traces import write, write_trace

SMALL = Scenario(nodes=2, channels=6, bandwidth=1, policy="first-fit", requests=2000, jobs=1)


def axes():
    return Figure().add_subplot()


def test_standard_figure_has_a_line_for_each_policy_with_bars_limits_and_theory():
    swept = sweep(SMALL, {"load": [0.2, 3, 6]}, policies="first-fit,best-fit")
    ax = plots.plot_sweep(swept, axes(), theory=True)
    labels = [label.strip() for label in ax.get_legend_handles_labels()[1]]
    assert labels == ["first-fit", "best-fit", "none blocked:\nupper limit", "Erlang B (exact)"]
    lines = [line for line in ax.lines if line.get_gid() == "sweep"]
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == 2
    assert (ax.get_yscale(), len(ax.containers)) == ("log", 4)
    assert np.isnan(lines[0].get_ydata()).tolist() == [True, False, False]


def test_keys_move_together_and_the_command_repeats_that(wdmline):
    flags = "--nodes 2 --requests 200 --no-plots --json --jobs 1"
    first = wdmline("sweep --vary load=2:6:2+channels=3,3,5 --vary seed=1,2", flags).json
    assert [tuple(point["values"].values()) for point in first["points"]] == [
        (load, channels, seed) for load, channels in [(2, 3), (4, 3), (6, 5)] for seed in (1, 2)
    ]
    again = wdmline(shlex.split(repeat_command(first))[1:], "--out b --no-plots --json --jobs 1")
    assert again.json == first
    assert "equally many" in wdmline("sweep --vary load=1,2+channels=3").err
    joint = sweep(SMALL, {("load", "channels"): [(2, 3), (4, 5)]})
    assert plots.plot_sweep(joint, axes()).lines[0].get_xdata().tolist() == [2, 4]


def test_differences_are_drawn_as_they_were_found():
    compared = compare(SMALL.replace(nodes=5, load=9), "first-fit,random-fit")
    found = compared.summary()["differences"]["random-fit"]["blocking"]
    ax = plots.plot_differences(compared, axes())
    assert ax.lines[0].get_xdata() == pytest.approx([found["mean"]])
    assert ax.collections[0].get_segments()[0][:, 0] == pytest.approx([found["low"], found["high"]])


def test_every_plot_takes_a_label_a_color_and_other_keywords():
    run, flex = simulate(SMALL), simulate(Scenario(grid="flex", spans=50, cores=4, requests=100))
    compared = compare(SMALL, "first-fit,best-fit")
    swept = sweep(SMALL, {"load": [3, 6], "seed": [1, 2]})
    planned = plan(Scenario(holding="forever", requests=9, replications=3), 0.1, growth=1, years=1)
    typed = design([(0, 1, 10)], transponders=[{"rate": 100, "price": 1}], growth=1, years=1)
    foreseen = forecast(
        histories.as_rows(*histories.drawn(1, 20, 0, 0.1, 4)), capacity=100, futures=3
    )
    results = {
        run: "channels utilization link_load connections",
        flex: "spectrum cross_section core_spectra",
        compared: "comparison policies differences",
        swept: "sweep sweep_map",
        planned: "search growth needed",
        design([(0, 1, 0.5)]): "design ports headroom",
        color([(0, 1, 1)]): "coloring",
        typed: "alternatives spend reach",
        foreseen: "fan first_link transponders backtest",
    }
    drawn = {f"plot_{name}": result for result, names in results.items() for name in names.split()}
    assert sorted(drawn) == sorted(plots.__all__)
    of_both_models = [(f"plot_{name}", typed) for name in ("design", "ports", "headroom")]
    of_both_models.append(("plot_spend", foreseen))
    for name, result in [*drawn.items(), *of_both_models]:
        ax = getattr(plots, name)(result, axes(), label="mine", color="crimson", alpha=0.77)
        texts = [text.get_text() for text in ax.figure.findobj(lambda a: hasattr(a, "get_text"))]
        assert any("mine" in text for text in texts), name
        assert any(artist.get_alpha() == 0.77 for artist in ax.get_children()), name
    assert to_rgba(plots.plot_channels(run, axes(), c="crimson").lines[0].get_color()) == to_rgba(
        "crimson"
    )


def test_connections_have_one_color_for_each_rate_and_pooled_has_none():
    trace = write_trace([(0, 0, 1, bandwidth, 1) for bandwidth in (0.1, 0.3, 0.1)])
    scenario = Scenario(nodes=2, trace=trace)
    colors = plots.plot_connections(simulate(scenario), axes()).collections[0].get_facecolor()
    assert colors[0].tolist() == colors[1].tolist() != colors[2].tolist()
    with pytest.raises(InputError, match="pooled assigns no channels"):
        plots.plot_connections(simulate(scenario.replace(policy="pooled")), axes())


def test_page_names_no_folder_and_its_command_runs_from_its_own(wdmline, monkeypatch, tmp_path):
    monkeypatch.setattr("results.plots.gallery.entries_of", lambda _: [])
    trace = write("t.csv", "time,from,to,bandwidth,note\n0,0,1,1,x")
    first = wdmline("run --nodes 2 --json --out a --trace", [tmp_path / trace]).json
    page = Path("a/report.html").read_text("utf-8")
    assert first["warnings"]
    assert tmp_path.name not in page
    monkeypatch.chdir("a")
    command = shlex.split(page.partition("<code>")[2].partition("</code>")[0])
    assert wdmline(command[1:], "--json --no-plots").json["requests"] == 1


def test_tables_hold_short_decimals_but_lose_no_real_digit():
    values = [1949.9999999999995, 0.30000000000000004, 1 / 3, 1950.000001, 0.0]
    assert make_table({"load": values})["load"].tolist() == [1950, 0.3, 1 / 3, 1950.000001, 0]


@pytest.mark.parametrize("command", [command.__name__ for command in COMMANDS])
def test_help_ends_with_two_examples(wdmline, command):
    assert wdmline(command, "--help").out.partition("Examples:")[2].count(f"wdmline {command}") == 2


def test_hint_of_the_worst_case_is_in_plans_and_limited_runs():
    scenario = Scenario(nodes=2, channels=3, load=2)
    for result in (simulate(scenario), plan(scenario, 0.1, budget=1e5)):
        assert "built for the worst case" in str(result)
