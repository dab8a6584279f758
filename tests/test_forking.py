"""A search that has threads raises in a forked child, and goes on in the parent."""

import gc
import os
import signal
import sys
import traceback
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest

import arcwise as aw

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only there"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]
PATIENCE_SECONDS = 20


def queens(n, padding=0):
    model = aw.Model()
    q = model.int_vars(n, 0, n - 1)
    model.int_vars(padding, 0, 0)
    return model.add(aw.all_different(x + k * i for i, x in enumerate(q)) for k in (-1, 0, 1))


def fork():
    """A child that hangs is ended by an alarm."""
    if (child := os.fork()) == 0:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(PATIENCE_SECONDS)
    return child


def in_child(check):
    if (child := fork()) == 0:
        try:
            check()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0


def assert_is_refused_in_a_child(held):
    """The list has the only reference to the iterator, so that the child can drop it."""

    def check():
        for _ in range(2):
            with pytest.raises(aw.ModelError, match="cannot go on in a forked process"):
                next(held[0])
        assert held[0].stats.seconds > 0
        held.clear()
        gc.collect()
        assert queens(6).count(threads=2) == 4

    in_child(check)


@pytest.mark.parametrize("read", range(1, 100, 11))
def test_an_iterator_on_two_threads(read):
    held = [queens(10).solutions(threads=2)]
    first = list(islice(held[0], read))
    assert_is_refused_in_a_child(held)
    assert len({*first, *held[0]}) == 724


@pytest.mark.parametrize("read", [0, 1])
def test_an_iterator_over_a_model_large_enough_for_its_own_thread(read):
    held = [queens(6, padding=70_000).solutions()]
    first = list(islice(held[0], read))
    assert_is_refused_in_a_child(held)
    assert len({*first, *held[0]}) == 4


def test_a_pareto_front(model):
    x = model.int_var(0, 5)
    held = [model.pareto(x, -x, threads=2)]
    next(held[0])
    assert_is_refused_in_a_child(held)
    assert [solution[x] for solution in held[0]] == [1, 2, 3, 4, 5]


def test_an_iterator_with_an_executor():
    with ThreadPoolExecutor(2) as pool:
        held = [queens(10).solutions(executor=pool)]
        first = next(held[0])
        assert_is_refused_in_a_child(held)
        assert len({first, *held[0]}) == 724


@pytest.mark.parametrize("has_executor", [False, True])
def test_a_fork_in_a_callback(has_executor):
    model, children = queens(8), []
    model.maximize(aw.dot(range(8), model.variables))
    with ThreadPoolExecutor(2) as pool:
        options = {"executor": pool} if has_executor else {"threads": 2}
        outcome = None
        try:
            hint = dict(zip(model.variables, [7, 3, 0, 2, 5, 1, 6, 4], strict=True))
            outcome = model.solve(
                on_solution=lambda _: children or children.append(fork()), hint=hint, **options
            )
        except aw.ModelError as error:
            outcome = error
        finally:
            if children == [0]:
                os._exit(0 if "forked process" in str(outcome) else 1)
    assert os.waitpid(children[0], 0)[1] == 0
    assert outcome.status is aw.Status.OPTIMAL


@pytest.mark.parametrize(("threads", "read"), [(1, 2), (2, 0)])
def test_an_iterator_that_has_no_threads_goes_on_in_both(threads, read):
    found = queens(8).solutions(threads=threads)
    first = list(islice(found, read))

    def check():
        assert len({*first, *found}) == 92

    in_child(check)
    check()
