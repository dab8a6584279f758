"""Plots, and the HTML for notebooks."""

import subprocess
import sys
from datetime import datetime, timedelta
from xml.etree import ElementTree

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import num2date
from matplotlib.figure import Figure
from matplotlib.text import Text

import arcwise as aw
import golomb
import queens
from arcwise import lab, plot
from arcwise._history import MOST_SAMPLES

# As mathtext this fails to draw, and as HTML it is not well formed.
AWKWARD = r"$\nosuch$ <b>&"


@pytest.fixture
def ax():
    return FigureCanvasAgg(Figure(figsize=(10, 5), dpi=40)).figure.subplots()


def drawn_texts(ax):
    ax.figure.canvas.draw()
    return [text.get_text() for text in ax.findobj(Text)]


def lines(ax):
    return {line.get_label(): list(line.get_ydata()) for line in ax.lines}


def html_cells(shown):
    tree = ElementTree.fromstring(f"<div>{shown._repr_html_()}</div>")
    return [element.text for element in tree.iter() if element.text]


def test_missing_matplotlib_names_the_extra():
    code = "import sys; sys.modules['matplotlib'] = None; import arcwise.plot"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "arcwise[plot]" in run.stderr.splitlines()[-1]
    assert "pip install matplotlib. Arcwise is not on PyPI" in run.stderr


def test_constraint_graph(model, ax):
    x, y, z, _ = (model.int_var(0, 3, name) for name in (AWKWARD, "y", "z", "alone"))
    model.add(x < y, x != y, x > 0, x + y + z == 4).prefer(y == z)
    assert plot.constraint_graph(model, ax=ax) is ax
    hard, soft, squares = ax.collections
    assert [len(hard.get_segments()), len(soft.get_segments()), len(squares.get_offsets())] == [
        4,
        1,
        1,
    ]
    assert {AWKWARD, "alone", "soft constraint"} <= set(drawn_texts(ax))
    assert len({text.get_position() for text in ax.texts}) == 4


def test_empty_pictures(model, ax):
    plot.constraint_graph(model, ax=ax)
    plot.gantt([], model.solve(), ax=ax)
    plot.search_tree(lab.trace(model), ax=ax)
    plot.progress(model.solve(assume=aw.any_of([])), ax=ax)
    assert "INFEASIBLE" in drawn_texts(ax)


@pytest.mark.parametrize("var_order", ["input", "dom"])
def test_search_tree_marks_every_node(var_order, ax):
    model = lab.random_binary(8, 3, 0.4, 0.4, seed=3)
    trace = lab.trace(model, algorithm="fc-cbj", var_order=var_order, all_solutions=True)
    marks = lines(plot.search_tree(trace, ax=ax))
    assert sum(map(len, marks.values())) == len(trace) + 1
    assert marks["wipe-out"] == [node.depth for node in trace.nodes if node.wiped is not None]
    assert len(ax.patches) == sum(node.jump is not None for node in trace.nodes)


def test_search_tree_shows_names_and_jumps(model, ax):
    a, _, c = (model.var([AWKWARD, "b"], AWKWARD) for _ in range(3))
    plot.search_tree(lab.trace(model.add((a == "b") & (c == "b")), algorithm="cbj"), ax=ax)
    assert {AWKWARD, "backjump", "failure", "solution"} <= set(drawn_texts(ax))


def test_gantt(model, ax):
    first, second = model.task(0, 4, name=AWKWARD), model.task((2, 2), 3, name="second")
    absent, last = model.task(0, 9, optional=True), model.task(5, 1)
    result = model.add(~absent.present).solve()
    assert plot.gantt({AWKWARD * 2: [second, absent, first], "oven": last}, result, ax=ax) is ax
    bars = [(bar.get_x(), bar.get_width(), round(bar.get_center()[1])) for bar in ax.patches]
    assert bars == [(0, 4, 0), (2, 3, 1), (5, 1, 2)]
    assert {AWKWARD, AWKWARD * 2, "second", "oven"} <= set(drawn_texts(ax))
    ax.clear()
    plot.gantt(iter([second, last]), result.solution, label=lambda task: "job", ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["second", "task 1"]
    assert len({bar.get_facecolor() for bar in ax.patches}) == 1
    with pytest.raises(aw.NoSolutionError):
        plot.gantt([first], model.solve(assume=absent.present), ax=ax)
    with pytest.raises(TypeError, match="needs tasks"):
        plot.gantt([second.start], result, ax=ax)


def test_gantt_with_pauses_setups_and_dates(model, ax):
    calendars = {"saw": aw.Calendar([(-3, 0), (2, 4), (5, 6), (9, 10)])}
    tasks = [model.task(at, {"saw": work}, calendar=calendars) for at, work in [(0, 4), (10, 1)]]
    queue = [task.on("saw") for task in tasks]
    result = model.add(aw.no_overlap(queue, setups=[[0, 3], [0, 0]])).solve()
    # A task, its two pauses, a set-up, and the next task.
    boxes = [(0, 7), (2, 2), (5, 1), (7, 3), (10, 1)]
    for rows in ({"saw": queue}, tasks):
        ax.clear()
        plot.gantt(rows, result, colour=lambda task: AWKWARD, ax=ax)
        assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == boxes
        assert {"pause", "set-up", AWKWARD} <= set(drawn_texts(ax))
    ax.clear()
    clock = aw.Clock(datetime(2030, 1, 7), timedelta(days=2))
    plot.gantt(tasks, result, clock=clock, colour=dict.fromkeys(tasks, "red"), ax=ax)
    last = ax.patches[-1]
    assert (num2date(last.get_x()).day, last.get_width()) == (27, 2)
    assert last.get_facecolor() == (1, 0, 0, 1) and "2030-Jan" in drawn_texts(ax)
    with pytest.raises(TypeError, match="colour must be"):
        plot.gantt(tasks, result, colour=3, ax=ax)


def test_gantt_draws_no_setups_that_the_solution_does_not_keep(model, ax):
    tasks = [model.task(at, 1) for at in (0, 2)]
    result = model.solve()
    for others in ([], [model.task((0, 9), 1)]):
        aw.no_overlap(tasks + others, setups=lambda a, b: 5)
        ax.clear()
        assert len(plot.gantt(tasks, result, ax=ax).patches) == 2


def test_routes(model, ax):
    points = {"depot": (0, 0), "a": (1, 2), AWKWARD: (3, 1), "c": (5, 5), "d": (0, 4)}
    end = {AWKWARD: None, "bike": aw.ANY, "idle": None}
    fleet = model.routes(list(points)[1:], end, start="depot", end=end, optional=["c"])
    model.add(fleet.before(AWKWARD, "a"), fleet.vehicle("a") == AWKWARD, ~fleet.visits("c"))
    result = model.add(fleet.vehicle("d") == "bike").solve()
    assert plot.routes(fleet, result, points, ax=ax) is ax
    drawn = [line.get_xydata().tolist() for line in ax.lines]
    assert drawn == [[[0, 0], [3, 1], [1, 2], [0, 0]], [[0, 0], [0, 4]], [[5, 5]], [[0, 0]]]
    assert {AWKWARD, "bike", "not visited", "depot"} <= set(drawn_texts(ax))
    with pytest.raises(aw.ModelError, match="no point for 'a'"):
        plot.routes(fleet, result, {"depot": (0, 0)}, ax=ax)
    with pytest.raises(TypeError, match=r"point of 'c' must be \(x, y\)"):
        plot.routes(fleet, result, {**points, "c": 5}, ax=ax)


def test_progress_follows_the_solve(ax):
    (model, marks), seen = golomb.build(7), []
    result = model.solve(on_solution=lambda solution: seen.append(solution[marks[-1]]))
    drawn = lines(plot.progress(result, ax=ax))
    assert list(dict.fromkeys(drawn["best found"])) == seen
    assert drawn["bound"] == sorted(drawn["bound"]) and drawn["bound"][-1] == 25
    with pytest.raises(ValueError, match="with an objective"):
        plot.progress(queens.build(4)[0].solve(), ax=ax)


def test_progress_keeps_a_bounded_record(model, ax):
    result = model.maximize(model.int_var(0, 5000)).solve(algorithm="bt")
    best = lines(plot.progress(result, ax=ax))["best found"]
    assert result.stats.solutions > 4 * MOST_SAMPLES > 4 * len(best)
    assert (best[0], best[-1]) == (0, 5000)


def test_progress_of_a_penalty_and_of_several_objectives(model, ax):
    x, y = model.int_vars(2, 0, 9)
    model.prefer(x > 5, weight=3).prefer(x < 5, weight=2)
    assert lines(plot.progress(model.solve(), ax=ax))["best found"][-1] == 2
    assert ax.get_ylabel() == "penalty"
    ax.clear()
    assert lines(plot.progress(model.minimize(x, y).solve(), ax=ax))["bound"][-1] == 6


def test_names_stay_text_in_html(model):
    x = model.var([AWKWARD, "b"], AWKWARD)
    model.add(x != "b", name=AWKWARD).prefer(x == "b", name=AWKWARD, weight=7)
    table = lab.compare({AWKWARD: model}, "mac")
    for shown in (model, model.solve(), model.explain(assume=x == "b"), table):
        assert AWKWARD in html_cells(shown)
    assert "OPTIMAL, penalty 7" in html_cells(model.solve())


def test_html_lays_out_arrays_and_stays_short(model):
    grid = model.int_vars((2, 2), 0, 3, name="grid")
    model.add(aw.increasing(grid, strict=True))
    model.add(flag for flag in model.bool_vars(2000, name="twin") for _ in range(2))
    model.bool_var("grid")
    cells = html_cells(model.solve())
    assert cells[4:11] == ["grid", "0", "1", "2", "3", "twin[0]", "True"]
    assert cells[-1] == "… and 1,952 more"
    assert html_cells(model)[-1] == "… and 3,951 more"
