"""The knowledge base: keeps memory in step with the store, and lets changes through one at a time."""

import contextlib
import threading
from collections.abc import Iterator
from pathlib import Path

from kb.budget import Budget
from kb.domain import ConcreteDomain
from kb.editing import writing
from kb.editing.change import Change
from kb.editing.checking import check
from kb.editing.history import EDIT
from kb.editing.writing import Committed, Writing
from kb.facts import column_file, loading
from kb.facts.columns import Facts
from kb.joins.selecting import Selection, SelectViews, select
from kb.language import syntax as s
from kb.language.selects import Select
from kb.query.evaluation import Evaluation
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot, State
from kb.store import log, terms
from kb.store.database import Connection, Database, Head, read_head
from kb.store.repair import repair
from kb.views import relatives
from kb.views.cache import ViewCache
from kb.views.catalogue import Catalogue
from kb.views.planner import Planner

# Below this many individuals, or this many changed ones, reading rows is as quick as reading the column file.
_WORTH_SAVING = 2000
_REVISIONS_WORTH_SAVING = 200


class KnowledgeBase:
    def __init__(self, database: Database, derived: Path, domain: ConcreteDomain, edition: str) -> None:
        """`edition` changes with anything in the program that could change an answer."""
        repair(database)
        self.database = database
        self.views = ViewCache(derived / "views", edition)
        self.catalogue = Catalogue(derived / "taxonomy", edition)
        self.selects = SelectViews()
        self._column_file = derived / "facts"
        self._domain = domain
        self._state: State | None = None
        self._unsaved = 0
        self._reasoning = threading.RLock()
        self._writing = threading.RLock()

    @contextlib.contextmanager
    def snapshot(self) -> Iterator[Snapshot]:
        """The latest revision, for reasoning. One thread reasons at a time; for rows alone, use `database`."""
        with self._reasoning, self.database.reading() as connection:
            yield Snapshot(self._current(connection), connection, committed=True)

    reading = snapshot  # MOVED

    def writing(self, author: str | None = None) -> contextlib.AbstractContextManager[Writing]:
        """Credits the changes that this thread commits inside the block to the author, and lists them.

        Without an author, the one in force stays. A change inside nested blocks is listed in each of them.
        """
        return writing.opened(self, author or self.author)

    @property
    def author(self) -> str | None:
        """To whom a change that this thread made now would be credited."""
        contexts = writing.in_force(self)
        return contexts[-1].author if contexts else self.database.author

    @contextlib.contextmanager
    def change(self, summary: str, kind: str = EDIT, timeout: float | None = None) -> Iterator[Change]:
        """All or nothing. It commits as the block ends, unless it raises or would leave no model."""
        Budget(timeout)
        with self._writing:
            with self.database.writing() as connection:
                with self._reasoning:
                    change = Change(connection, self._current(connection))
                change.summary = summary
                yield change
                if not change.rows.changed:
                    # It may have stored terms, whose ids only a new revision would reserve.
                    connection.rollback()
                    return
                change.drop_vectors(change.rows.redrawn)
                with self._reasoning:
                    state = self._checked(change, timeout)
                head = change.rows.finish(kind, change.summary, self.author)
            for context in writing.in_force(self):
                context.changes.append(Committed(head.revision, kind, change.summary))
            with self._reasoning:
                if self._state is change.before:
                    state.head, self._state = head, state
                    self._unsaved += self._weight(change.rows.touched, 1)
            if kind in (log.UNDO, log.REDO):
                # It may have brought back a name that shares its id with a term.
                repair(self.database)

    def answer(
        self,
        snapshot: Snapshot,
        expression: s.Expr,
        budget: Budget,
        views: bool = True,
        counted: bool = True,
        lazy: bool = False,
    ) -> Verdicts:
        """Unless `counted`, the views that serve it get no hit. If `lazy`, it may need `finish` for all but its yes."""
        # A query that gave a feature its datatype holds only until a statement gives it another.
        if views and not snapshot.typed:
            return Planner(snapshot, self.views, self.catalogue, budget, counted).answer(expression, lazy)
        evaluation, verdicts = Evaluation(snapshot, budget), Verdicts(snapshot.facts.individuals)
        verdicts.finish = evaluation.yes_first(expression, verdicts) if lazy else None
        return verdicts if verdicts.finish else evaluation.complete(expression, verdicts)

    def forget_answer(self, expression: s.Expr) -> None:
        """Drops the cached answer to a query, if there is one."""
        self.views.drop([terms.key_of(expression)])

    def hits(self, expression: s.Expr) -> int:
        """How many queries the cached answer to this one has served."""
        view = self.views.get(expression)
        return view.hits if view else 0

    def select(self, snapshot: Snapshot, query: Select, budget: Budget, views: bool = True) -> Selection:
        """The certain answers that the collection itself gives. Sources take no part."""
        if views and not snapshot.typed:
            return self.selects.select(snapshot, query, budget)
        return select(snapshot, query, budget)

    def view_parents(self, snapshot: Snapshot, budget: Budget) -> dict[str, list[str]]:
        """For each named view, the narrowest ones that time allowed to be found to contain it strictly."""
        self.catalogue.follow(snapshot)
        self.catalogue.gather(snapshot, self.views)
        relatives.classify(snapshot, self.catalogue, budget)
        return relatives.parents(self.catalogue)

    def finish(self, verdicts: Verdicts) -> Verdicts:
        with self._reasoning if verdicts.finish else contextlib.nullcontext():
            if verdicts.finish:
                verdicts.finish()
                verdicts.finish = None
        return verdicts

    def save(self) -> None:
        """Writes what is derived, where that will spare the next process some time."""
        with self._reasoning:
            state = self._state
            if state and min(self._unsaved, len(state.facts.individuals)) >= _WORTH_SAVING:
                column_file.save(self._column_file, state.facts, state.head.revision, state.head.token)
                self._unsaved = 0
            self.views.save()
            self.catalogue.save()

    def discard_derived(self) -> None:
        with self._reasoning:
            self._state = None
            self._column_file.unlink(missing_ok=True)
            self.views.clear()
            self.catalogue.clear()

    def _checked(self, change: Change, timeout: float | None) -> State:
        before, touched = change.before, change.rows.touched
        if touched.columns <= {log.VIEWS}:
            return before
        state = State(before.head, loading.update(before.facts, change.connection, touched), self._domain, before)
        check(change, Snapshot(state, change.connection), Budget(timeout))
        return state

    def _current(self, connection: Connection) -> State:
        head, state = read_head(connection), self._state
        if state is None or state.head.token != head.token or state.is_worn:
            state = self._state = State(head, self._facts(connection, head), self._domain, state)
        return state

    def _facts(self, connection: Connection, head: Head) -> Facts:
        state = self._state
        start = (state.facts, state.head.revision, state.head.token) if state else column_file.load(self._column_file)
        if start and log.is_ancestor(connection, start[1], start[2]):
            touched = log.touched_since(connection, start[1])
            self._unsaved += self._weight(touched, head.revision - start[1])
            return loading.update(start[0], connection, touched)
        self._unsaved = _WORTH_SAVING
        return loading.load(connection)

    @staticmethod
    def _weight(touched: log.Touched, revisions: int) -> int:
        changed = len(touched.subjects) if touched.columns - {log.VECTORS} else 0
        return changed + revisions * _WORTH_SAVING // _REVISIONS_WORTH_SAVING
