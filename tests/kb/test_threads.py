"""Queries in several threads, and cancelling them. Events set the order of things, so nothing here is timed."""

import contextlib
import random
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest
import scipy.optimize
from PIL import Image

import closeup
from kb.budget import Budget, Cancellation
from kb.query import run
from kb.query.containment import Containment
from kb.query.like.conditions import Nearness
from kb.reasoner.saturation import Saturation
from kb.tableau.counting import Allocation
from kb.tableau.sat import Sat
from kb.views import cache, selects

# Only so that a failure ends the test. A test that passes never waits this long.
FOREVER = 120

PETS = """
Dog SubClassOf Animal
Cat SubClassOf Animal
Dog DisjointWith Cat
Pet SubClassOf Dog or Cat
rex Type Dog
tom Type Cat
kit Type Pet
p depicts rex
q depicts kit
Complete: p
"""
BY_CASES = "depicts some Animal and not depicts some (Dog and Cat)"


@pytest.fixture
def pets(c):
    c.tell(PETS)
    c.add_vectors("v", ["rex", "tom", "kit"], [[1, 0], [0, 1], [1, 0.1]])
    return c


@contextlib.contextmanager
def paused(owner, method, work):
    """Starts the work in another thread, and holds it at its first call of the method until the block ends."""
    arrived, released = threading.Event(), threading.Event()
    original = getattr(owner, method)

    def pausing(*arguments, **named):
        if threading.current_thread().name.startswith("paused") and not arrived.is_set():
            arrived.set()
            assert released.wait(FOREVER)
        return original(*arguments, **named)

    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1, "paused") as pool:
        patch.setattr(owner, method, pausing)
        future = pool.submit(work)
        try:
            assert arrived.wait(FOREVER), "the work never made that call"
            yield future
        finally:
            released.set()


def in_thread(work):
    pool = ThreadPoolExecutor(1)
    try:
        return pool.submit(work).result(FOREVER)
    finally:
        pool.shutdown(wait=False)


def outcome(answer):
    return sorted(answer.yes), sorted(answer.no), sorted(answer.undecided)


def cancellable(cancellation, work):
    def inside():
        with cancellation:
            return work()

    return inside


@pytest.mark.parametrize(
    ("owner", "method", "work"),
    [
        (Sat, "solve", lambda c: c.query(BY_CASES, views=False, timeout=FOREVER)),
        (Containment, "holds", lambda c: c.query("depicts some Dog", timeout=FOREVER)),
        (Nearness, "pairs", lambda c: c.query("like tom by v", timeout=FOREVER)),
        (Sat, "solve", lambda c: c.select("select ?p where ?p depicts ?x, ?x Type Animal", timeout=FOREVER)),
        (Saturation, "run", lambda c: c.tell("max Type Dog", timeout=FOREVER)),
    ],
    ids=["tableau", "placing a view", "like", "select", "checking a change"],
)
def test_a_query_does_not_wait_for_other_work(pets, owner, method, work):
    pets.save_view("Animals", "depicts some Animal")

    def cheap():
        queries = ["Dog", "Animals", "Dog or Cat", "like rex by v within 0.1"]
        return [sorted(pets.query(query).yes) for query in queries], pets.select("select ?x where ?x Type Cat")

    with paused(owner, method, lambda: work(pets)) as slow:
        assert in_thread(cheap) == ([["rex"], ["p", "q"], ["kit", "rex", "tom"], ["kit", "rex"]], [("tom",)])
        assert not slow.done()
    slow.result()


def test_a_query_keeps_its_revision_and_leaves_no_stale_view(pets):
    query = "like rex by v within 0.1 and Animal"
    with paused(Nearness, "pairs", lambda: pets.query(query, timeout=FOREVER)) as earlier:
        in_thread(lambda: pets.add_vectors("v", ["kit", "tom"], [[0, 1], [1, 0]]))
        assert sorted(pets.query(query).yes) == ["rex", "tom"]
    assert sorted(earlier.result().yes) == ["kit", "rex"]
    assert sorted(pets.query(query).yes) == ["rex", "tom"]


def test_each_snapshot_reads_shares_through_its_own_connection(c, tmp_path):
    (tmp_path / "pictures").mkdir()
    Image.new("RGB", (40, 40), "red").save(tmp_path / "pictures/a.png")
    c.index(tmp_path / "pictures")
    with c._kb.snapshot() as snapshot:
        # A later snapshot comes and goes, and then the picture changes.
        c.query("Document")
        Image.new("RGB", (50, 50), "blue").save(tmp_path / "pictures/a.png")
        c.index(tmp_path / "pictures")
        assert list(c.query("colour red > 0.5").yes) == []
        assert len(c._kb.answer(snapshot, snapshot.query("colour red > 0.5"), Budget()).yes) == 1


def test_threads_agree_with_one_thread_while_a_writer_goes_on(pets, fresh, monkeypatch):
    queries = [
        *(f"depicts {how} {what}" for how in ("some", "no", "only", "min 2") for what in ("Dog", "Animal", "Pet")),
        BY_CASES,
        "Animal and like rex by v within 0.3",
        "inverse depicts some (depicts some Cat)",
    ]
    select = "select ?p, ?x where ?p depicts ?x, ?x Type Animal"
    edits = ["Closed: q on depicts", "Puppy SubClassOf Dog", "kit Type not Cat"]
    for n in range(6):
        edits += [f"a{n} Type {['Dog', 'Cat', 'Pet'][n % 3]}\nr{n % 2} depicts a{n}", f"q depicts a{n}"]

    def ask(collection, text, views):
        with collection._kb.snapshot() as snapshot:
            names, budget = snapshot.names, Budget(FOREVER)
            if text == select:
                rows = collection._kb.select(snapshot, snapshot.select(text), budget, views).rows
                return snapshot.head.revision, sorted(sorted(names.of(row).values()) for row in rows)
            verdicts = collection._kb.answer(snapshot, snapshot.query(text), budget, views)
            sides = (verdicts.yes, verdicts.no, verdicts.undecided)
            return snapshot.head.revision, [sorted(names.of(side).values()) for side in sides]

    expected = {}
    with fresh() as alone:
        alone.tell(PETS)
        alone.add_vectors("v", ["rex", "tom", "kit"], [[1, 0], [0, 1], [1, 0.1]])
        for edit in ["", *edits]:
            alone.tell(edit)
            expected |= {(alone.revision, text): ask(alone, text, False)[1] for text in [*queries, select]}

    answered, finished = threading.Semaphore(0), threading.Event()

    def read(seed):
        chance, revisions = random.Random(seed), set()
        try:
            while not finished.is_set():
                text = chance.choice([*queries, select])
                revision, found = ask(pets, text, views=chance.random() < 0.8)
                assert found == expected[revision, text], (revision, text)
                revisions.add(revision)
                answered.release()
        finally:
            answered.release(10_000)
        return revisions

    monkeypatch.setattr(cache, "MAX_AUTOMATIC", 6)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-4)
    with ThreadPoolExecutor(4) as pool:
        readers = [pool.submit(read, seed) for seed in range(4)]
        try:
            for edit in edits:
                pets.tell(edit, timeout=FOREVER)
                while answered.acquire(blocking=False):
                    pass
                # More answers than readers, so that some are of this revision.
                if not all(answered.acquire(timeout=FOREVER) for _ in range(12)) or any(r.done() for r in readers):
                    break
        finally:
            finished.set()
            sys.setswitchinterval(interval)
    assert len(set().union(*(reader.result() for reader in readers))) >= len(edits)
    pets.close()


def pigeons(holes):
    """Unsatisfiable, and far too hard for a SAT solver to find out."""
    somewhere = [" or ".join(f"P{p}H{h}" for h in range(holes)) for p in range(holes + 1)]
    apart = [f"not P{p}H{h} or not P{q}H{h}" for h in range(holes) for p, q in combinations(range(holes + 1), 2)]
    classes = ", ".join(f"P{p}H{h}" for p in range(holes + 1) for h in range(holes))
    return f"Class: {classes}\nIndividual: a", " and ".join(f"({clause})" for clause in somewhere + apart)


def test_cancelling_stops_the_sat_solver(c):
    declarations, impossible = pigeons(14)
    c.tell(declarations)
    cancellation, solving = Cancellation(), threading.Event()
    original = Sat.solve
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor(1) as pool:
        patch.setattr(Sat, "solve", lambda *arguments: solving.set() or original(*arguments))
        future = pool.submit(cancellable(cancellation, lambda: c.query(impossible, timeout=FOREVER)))
        assert solving.wait(FOREVER)
        cancellation.cancel()
        assert (list(future.result().undecided), future.result().reason) == (["a"], "the reasoning was cancelled")


@pytest.mark.parametrize(
    ("owner", "method", "query"),
    [(Sat, "solve", BY_CASES), (Nearness, "pairs", "like Many by v within 0.01")],
    ids=["tableau", "like"],
)
def test_a_cancelled_query_is_undecided_and_leaves_no_trace(pets, owner, method, query):
    # The witness comes so late that the first turn of the scan does not reach it.
    many = [f"m{number}" for number in range(40)]
    pets.tell("\n".join(f"{name} Type Many" for name in many))
    pets.add_vectors("v", many, [[-1, -1]] * 39 + [[0, 1]])
    cancellation = Cancellation()
    with paused(owner, method, cancellable(cancellation, lambda: pets.query(query, timeout=FOREVER))) as future:
        cancellation.cancel()
    stopped, whole = future.result(), pets.query(query, views=False)
    assert len(stopped.undecided) > 0
    assert "cancelled" in stopped.reason
    assert set(stopped.yes) <= set(whole.yes)
    assert set(stopped.no) <= set(whole.no)
    assert outcome(pets.query(query)) == outcome(whole)


def test_cancelling_reaches_what_an_answer_put_off(pets, monkeypatch):
    monkeypatch.setattr(run, "_WORTH_DEFERRING", 0)
    query = "Dog and like rex by v"
    # Only the tableau can tell whether this one is a no, and the yes does not depend on that.
    pets.tell("Individual: zed")
    pets.add_vectors("v", ["zed"], [[1, 0]])
    with Cancellation() as cancellation:
        answer = pets.query(query)
    cancellation.cancel()
    assert list(answer.yes) == ["rex"]
    assert "cancelled" in answer.reason
    assert outcome(pets.query(query)) == outcome(pets.query(query, views=False))


def test_a_cancelled_change_is_refused_and_other_threads_go_on(pets):
    revision = pets.revision
    with Cancellation() as outer, Cancellation():
        outer.cancel()
        with pytest.raises(closeup.Undecided, match=r"nothing was changed.*cancelled"):
            pets.tell("max Type Pet")
        assert in_thread(lambda: pets.contains("Pet", "Animal"))
    assert pets.revision == revision
    assert pets.contains("Pet", "Animal")


def test_waiting_for_another_thread_to_saturate_can_be_cancelled(pets):
    with (
        closeup.open(pets.location) as cold,
        paused(Saturation, "run", lambda: cold.query("Dog", timeout=FOREVER)) as first,
        Cancellation() as cancellation,
    ):
        cancellation.cancel()
        assert "cancelled" in cold.query("Cat", timeout=FOREVER).reason
    assert list(first.result().yes) == ["rex"]


def test_a_cancelled_view_is_not_taken_for_a_costly_one(pets):
    pets.save_view("Shown", "select ?p, ?x where ?p depicts ?x")
    narrower = "select ?p, ?x where ?p depicts ?x, ?x Type Dog"
    cancellation = Cancellation()
    with paused(selects, "select", cancellable(cancellation, lambda: pets.select(narrower))) as future:
        cancellation.cancel()
    with pytest.raises(closeup.Undecided, match="cancelled"):
        future.result()
    assert pets.select(narrower).views == ["Shown"]


def test_the_integer_program_gets_longer_turns_until_it_is_cancelled(monkeypatch):
    turns = []

    def never_done(*_arguments, options, **_named):
        turns.append(options["time_limit"])
        if len(turns) == 3:
            cancellation.cancel()
        return scipy.optimize.OptimizeResult(status=1, x=None)

    monkeypatch.setattr(scipy.optimize, "milp", never_done)
    with Cancellation() as cancellation, pytest.raises(closeup.Undecided, match="cancelled"):
        allocation = Allocation([20, 20], [45], Budget(FOREVER))
        allocation.rule_out(frozenset([0, 1]))
        allocation.propose()
    assert turns == [0.25, 0.5, 1.0]
