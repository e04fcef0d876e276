"""The knowledge base: keeps memory in step with the store, hands out snapshots, and lets changes through in turn.

Any number of threads may query at once, also while one writes. docs/internals/query-path.md says why that is safe.
"""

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
from kb.facts.texts import TextIndex
from kb.language import syntax as s
from kb.language.selects import Select
from kb.query.evaluation import Evaluation
from kb.query.selecting import Selection, select
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot, State
from kb.store import log, terms
from kb.store.database import Connection, Database, Head, read_head
from kb.store.repair import repair
from kb.views import relatives
from kb.views.cache import ViewCache
from kb.views.catalogue import Catalogue
from kb.views.planner import Planner
from kb.views.selects import SelectViews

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
        self._texts = TextIndex(derived / "words")
        self._domain = domain
        self._state: State | None = None
        self._unsaved = 0
        # Guards the two above. It is held while facts are loaded, and never while reasoning.
        self._loading = threading.Lock()
        self._writing = threading.RLock()

    @contextlib.contextmanager
    def snapshot(self) -> Iterator[Snapshot]:
        """The latest revision, which the block goes on seeing whatever is committed. For rows alone, use `database`."""
        with self.database.reading() as connection:
            yield Snapshot(self._current(connection), connection, committed=True, texts=self._texts)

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
        Budget(timeout)  # Refuses a bad timeout before any work is done.
        with self._writing:
            with self.database.writing() as connection:
                change = Change(connection, self._current(connection))
                change.summary = summary
                for context in writing.in_force(self) if kind == EDIT else ():
                    if context.prelude and not any(one.kind == EDIT for one in context.changes):
                        context.prelude(change)
                yield change
                if not change.changed:
                    # It may have stored terms, whose ids only a new revision would reserve.
                    connection.rollback()
                    return
                change.drop_vectors(change.rows.redrawn)
                state = self._checked(change, timeout)
                head = change.rows.finish(kind, change.summary, self.author)
            for context in writing.in_force(self):
                context.changes.append(Committed(head.revision, kind, change.summary))
            self._publish(change, state.at(head))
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
        return Evaluation(snapshot, budget).answer(expression, lazy=lazy)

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
        return relatives.taxonomy(snapshot, self.catalogue, self.views, budget)

    def finish(self, verdicts: Verdicts) -> Verdicts:
        """Works out what a lazy answer put off. Its snapshot may have ended."""
        return verdicts.whole()

    def save(self) -> None:
        """Writes what is derived, where that will spare the next process some time."""
        with self._loading:
            state = self._state
            is_worth_it = state and min(self._unsaved, len(state.facts.individuals)) >= _WORTH_SAVING
            if is_worth_it:
                self._unsaved = 0
        if state and is_worth_it:
            column_file.save(self._column_file, state.facts, state.head.revision, state.head.token)
        self.views.save()
        self.catalogue.save()

    def discard_derived(self) -> None:
        with self._loading:
            self._state = None
            self._column_file.unlink(missing_ok=True)
        self._texts.clear()
        self.views.clear()
        self.catalogue.clear()

    def _checked(self, change: Change, timeout: float | None) -> State:
        """The state that the change leads to. No query sees it before it is published."""
        if change.rows.touched.columns <= {log.VIEWS}:
            return change.before
        after = change.snapshot()
        check(change, after, Budget(timeout))
        return after.state

    def _publish(self, change: Change, state: State) -> None:
        with self._loading:
            # Since the commit, a query may have caught up by itself, and even have gone further.
            if self._state is change.before:
                self._state = state
                self._unsaved += self._weight(change.rows.touched, 1)

    def _current(self, connection: Connection) -> State:
        with self._loading:
            # This first read fixes the revision that the transaction sees. Since it is made under the lock, that
            # revision is never older than the state, and the state only moves forwards.
            head = read_head(connection)
            state = self._state
            if state is None or state.head.token != head.token or state.is_worn:
                state = self._state = State(head, self._facts(connection, head), self._domain, state)
            return state

    def _facts(self, connection: Connection, head: Head) -> Facts:
        """Catches up from memory or from the column file, if that is of this database's history."""
        state = self._state
        start = (state.facts, state.head.revision, state.head.token) if state else column_file.load(self._column_file)
        if start:
            facts, revision, token = start
            if log.is_ancestor(connection, revision, token):
                touched = log.touched_since(connection, revision)
                self._unsaved += self._weight(touched, head.revision - revision)
                return loading.update(facts, connection, touched)
        self._unsaved = _WORTH_SAVING
        return loading.load(connection)

    @staticmethod
    def _weight(touched: log.Touched, revisions: int) -> int:
        """About how much a new process would have to read in order to catch up."""
        changed = len(touched.subjects) if touched.columns - {log.VECTORS} else 0
        return changed + revisions * _WORTH_SAVING // _REVISIONS_WORTH_SAVING
