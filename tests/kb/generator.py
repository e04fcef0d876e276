"""Random statements and queries, from a seed. Each collection uses only some of the language, so that the
constructs it does use meet each other often."""

import random
import re

CLASSES, ROLES, FEATURES = ["A", "B", "C", "D"], ["r", "s", "t"], ["f", "g"]
CONSTRUCTS = ["inverse", "counts", "nominals", "features", "hierarchy", "transitive", "general", "defined", "complex"]


class Generator:
    def __init__(self, seed, individuals=5, paths=False):
        self.random = random.Random(seed)
        self.uses = {construct for construct in CONSTRUCTS if self.random.random() < 0.5}
        self.individuals = [f"i{number}" for number in range(self.random.randint(2, individuals))]
        self.classes = CLASSES[: self.random.randint(2, 4)]
        self.roles = ROLES[: self.random.randint(1, 3)] + ["depicts"] * (self.random.random() < 0.25)
        # Only t is ever transitive, and nothing that is counted lies above it.
        self.simple = [role for role in self.roles if role != "t" or "transitive" not in self.uses]
        self.defined = []
        self.paths = paths

    def pick(self, *choices):
        return self.random.choice(choices)

    def declarations(self):
        kinds = {"Class": CLASSES, "Role": ROLES, "Feature": FEATURES, "Individual": self.individuals}
        return [f"{kind}: {', '.join(names)}" for kind, names in kinds.items()] + ["f Range integer"]

    def individual(self):
        return self.pick(*self.individuals)

    def role(self, among=None):
        return "inverse " * ("inverse" in self.uses and self.random.random() < 0.3) + self.pick(*among or self.roles)

    def leaf(self):
        roll = self.random.random()
        if roll < 0.15 and "nominals" in self.uses:
            return "{" + ", ".join({self.individual(): 0 for _ in range(self.pick(1, 1, 2))}) + "}"
        if roll > 0.8 and "features" in self.uses:
            other = self.pick("1", "2", "3", "2", "g")
            return self.pick(
                f"(f {self.pick('<', '<=', '=', '!=', '>', '>=')} {other})", f"(g > {self.pick(1, 2)})", "has f"
            )
        return self.pick(*self.classes * 3, *self.defined * 3, "Thing", *["Document"] * ("depicts" in self.roles))

    def expression(self, depth=2):
        form = self.pick("leaf", "not", "and", "or", "some", "some", "only", "no", "count") if depth else "leaf"
        if form == "leaf":
            return "not " * (self.random.random() < 0.2) + self.leaf()
        inner = f"({self.expression(depth - 1)})"
        if form in ("and", "or"):
            return f"{inner} {form} ({self.expression(depth - 1)})"
        if form == "count" and "counts" in self.uses:
            return f"{self.role(self.simple)} {self.pick('min', 'max', 'exactly')} {self.pick(1, 1, 2, 3)} {inner}"
        if self.paths and form != "not" and self.random.random() < 0.5:
            return f"{self.path()} {form.replace('count', 'all')} {inner}"
        return f"not {inner}" if form == "not" else f"{self.role()} {form.replace('count', 'some')} {inner}"

    def path(self):
        one, other = self.role(), self.role()
        return self.pick(
            *[f"(({one})*)", f"(({one})+)"] * 2, f"(({one} | {other})*)", f"(({one} / {other})*)", f"({one} | {other})"
        )

    def select(self):
        selected = ["?x", "?y"][: self.pick(0, 1, 1, 2, 2)]
        branches = [self._branch(selected) for _ in range(self.pick(1, 1, 2))]
        return (f"select {', '.join(selected)} where " if selected else "ask ") + " union ".join(branches)

    def _branch(self, selected):
        variables = [*selected, *["?u", "?v"][: self.pick(0, 1, 1, 2) if selected else self.pick(1, 2)]]
        terms = [*variables * 3, self.individual()]
        roles = [self.role] * 5 + [self.path] * self.paths
        atoms = [f"{one} {self.pick(*roles)()} {self.pick(*terms)}" for one in variables if self.random.random() < 0.8]
        atoms += [
            f"{one} Type {self.expression(self.pick(0, 0, 0, 1))}"
            for one in variables
            if one not in "".join(atoms) or self.random.random() < 0.3
        ]
        if "features" in self.uses and self.random.random() < 0.3:
            atoms += [f"{self.pick(*variables)} f ?n", f"{self.pick(*variables)} {self.pick(*FEATURES)} ?n"]
        return ", ".join(atoms + [f"{variables[0]} != {variables[-1]}"] * (self.random.random() < 0.1))

    def query(self):
        return self.expression(self.pick(1, 2, 2, 3))

    def axiom(self):
        one, other = self.pick(*self.classes), self.pick(*self.classes)
        choices = [f"{one} SubClassOf {other}", f"{self.pick(*self.roles)} {self.pick('Domain', 'Range')} {one}"]
        choices += [f"{one} DisjointWith {other}"] * (one != other)
        if "complex" in self.uses:
            choices += [f"{one} SubClassOf {self.expression(self.pick(1, 2))}"] * 2
        if "general" in self.uses:
            choices += [f"{self.expression(self.pick(1, 2))} SubClassOf {self.expression(1)}"] * 2
        if "hierarchy" in self.uses:
            choices += [f"{self.role(self.simple)} SubPropertyOf {self.role()}", f"Symmetric: {self.pick(*self.roles)}"]
        if "counts" in self.uses:
            choices += [f"Functional: {self.role(self.simple)}"]
        return self.pick(*choices)

    def schema(self):
        axioms = ["Transitive: t"] * ("transitive" in self.uses)
        if "defined" in self.uses:
            self.defined = ["E"] * (self.random.random() < 0.2)
            axioms.append(f"E EquivalentTo {self.expression(2)}")
            self.defined = ["E"]
        return axioms + [self.axiom() for _ in range(self.random.randint(0, 4))]

    def fact(self):
        subject = self.individual()
        choices = [f"{subject} Type {self.leaf()}"] + [f"{subject} {self.pick(*self.roles)} {self.individual()}"] * 2
        choices += [f"{subject} Type {self.pick(*self.classes)}"]
        choices += [f"{subject} Type {self.expression(self.pick(1, 2))}"] * ("complex" in self.uses)
        choices += [f"{subject} {self.pick(*FEATURES)} {self.pick(1, 2, 3)}"] * ("features" in self.uses)
        return self.pick(*choices)

    def closure(self):
        subject, role = self.individual(), self.role()
        return self.pick(
            f"Closed: {subject}",
            f"Closed: {subject} on Type",
            f"Closed: {subject} on {role}",
            f"Closed: {subject} on {role}",
            f"Closed: {subject} on {role} for {self.expression(self.pick(0, 0, 1))}",
            f"Closed: {subject} on {self.pick(*FEATURES)}",
            f"Closed: {self.pick(*self.classes, *self.roles, 'f')}",
            f"Complete: {subject}",
        )

    def look_alikes(self):
        """Statements in which all but one individual have near copies, so that many share a type."""
        lines, copied = self.statements(), self.individuals[1:]
        for suffix in "ab":
            about = [line for line in lines if re.match(r"(Closed: |Complete: )?i\d\b", line)]
            lines += [re.sub(r"\bi[1-9]\b", rf"\g<0>{suffix}", line) for line in about if self.random.random() < 0.95]
            self.individuals += [name + suffix for name in copied]
        return lines

    def statements(self):
        size = len(self.individuals)
        facts = [self.fact() for _ in range(self.random.randint(1, 2 * size))]
        return self.schema() + facts + [self.closure() for _ in range(self.random.randint(0, size))]
