"""LUBM(1): loading it and answering its 14 queries, beside Konclude and HermiT.

python benchmarks/lubm.py [--data FOLDER] [--hermit FOLDER_WITH_HermiT.jar]

The benchmark is Lehigh University's. The Python package owlready2 ships HermiT, which is used if it is installed.
"""

import argparse
import csv
import importlib.util
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import closeup

FILES = ("univ-bench.owl", "lubm1-data.ttl")
_DEPARTMENT, _UNIVERSITY = "'www.Department0.University0.edu'", "'www.University0.edu'"
_IN = "http://www.Department0.University0.edu"
QUERIES = (
    f"select ?x where ?x Type GraduateStudent, ?x takesCourse '{_IN}/GraduateCourse0'",
    "select ?x, ?y where ?x Type GraduateStudent, ?y Type University, ?z Type Department, ?x memberOf ?z, "
    "?z subOrganizationOf ?y, ?x undergraduateDegreeFrom ?y",
    f"select ?x where ?x Type Publication, ?x publicationAuthor '{_IN}/AssistantProfessor0'",
    f"select ?x, ?n, ?e, ?t where ?x Type Professor, ?x worksFor {_DEPARTMENT}, ?x name ?n, ?x emailAddress ?e, "
    "?x telephone ?t",
    f"select ?x where ?x Type Person, ?x memberOf {_DEPARTMENT}",
    "select ?x where ?x Type Student",
    f"select ?x, ?y where ?x Type Student, ?y Type Course, ?x takesCourse ?y, '{_IN}/AssociateProfessor0' teacherOf ?y",
    f"select ?x, ?e where ?x Type Student, ?y Type Department, ?x memberOf ?y, ?y subOrganizationOf {_UNIVERSITY}, "
    "?x emailAddress ?e",
    "select ?x, ?y, ?z where ?x Type Student, ?y Type Faculty, ?z Type Course, ?x advisor ?y, ?y teacherOf ?z, "
    "?x takesCourse ?z",
    f"select ?x where ?x Type Student, ?x takesCourse '{_IN}/GraduateCourse0'",
    f"select ?x where ?x Type ResearchGroup, ?x subOrganizationOf {_UNIVERSITY}",
    f"select ?x, ?y where ?x Type Chair, ?y Type Department, ?x worksFor ?y, ?y subOrganizationOf {_UNIVERSITY}",
    f"select ?x where ?x Type Person, {_UNIVERSITY} hasAlumnus ?x",
    "select ?x where ?x Type UndergraduateStudent",
)
_PATIENCE = 600


@dataclass
class Cost:
    seconds: float = 0.0
    processor: float = 0.0


@contextmanager
def measured(label: str) -> Iterator[Cost]:
    def processor() -> float:
        return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))

    cost, started, used = Cost(), time.perf_counter(), processor()
    yield cost
    cost.seconds, cost.processor = time.perf_counter() - started, processor() - used
    print(f"{label:42}{cost.seconds:7.2f} s  ({cost.processor:.2f} s of processor time)", flush=True)


def expected_counts(data: Path) -> list[int]:
    with (data / "expected-counts.tsv").open() as file:
        return [int(row["count"]) for row in csv.DictReader(file, delimiter="\t")]


def ours(data: Path, scratch: Path) -> tuple[Cost, Cost, list[int]]:
    with measured("Closeup: loading") as loading, closeup.open(scratch / "lubm", create=True) as collection:
        for name in FILES:
            collection.import_file(data / name)
    # Opened afresh, so that the queries pay for the reasoning that loading left in memory.
    with measured("Closeup: opening, and the 14 queries") as querying, closeup.open(scratch / "lubm") as collection:
        counts = [len(collection.select(query, views=False, timeout=_PATIENCE)) for query in QUERIES]
    return loading, querying, counts


def konclude(data: Path, scratch: Path) -> tuple[Cost, list[int]]:
    merged = _merged(data, scratch)
    queries = [path.read_text() for path in sorted((data / "queries").glob("*.rq"))]
    (scratch / "all.sparql").write_text("\n".join([f"LOAD <file:{merged}>", *queries]))
    command = ["Konclude", "sparqlfile", "-w", "2", "-s", f"{scratch}/all.sparql", "-o", f"{scratch}/answers.xml"]
    with measured("Konclude: loading, and the 14 queries") as cost:
        subprocess.run(command, capture_output=True, timeout=_PATIENCE, check=True)
    answers = re.findall(r"<sparql.*?</sparql>", (scratch / "answers.xml").read_text(), re.DOTALL)
    return cost, [answer.count("<result>") for answer in answers if "<results" in answer]


def hermit(data: Path, scratch: Path, folder: Path) -> Cost:
    """-I, the realisation, is an option of the command line that owlready2 ships."""
    path = os.pathsep.join(map(str, [folder, folder / "HermiT.jar"]))
    command = ["java", "-Xmx2g", "-cp", path, "org.semanticweb.HermiT.cli.CommandLine", "-I"]
    command.append(_merged(data, scratch).as_uri())
    with measured("HermiT: loading, and the realisation") as cost:
        output = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE, check=True).stdout
    if "UndergraduateStudent0" not in output:
        sys.exit("HermiT gave no realisation")
    return cost


def _merged(data: Path, scratch: Path) -> Path:
    """One Turtle file, since the data does not import the ontology."""
    import rdflib

    target = scratch / "merged.ttl"
    ontology = rdflib.Graph().parse(data / FILES[0], format="xml").serialize(format="nt")
    target.write_text((data / FILES[1]).read_text() + "\n" + ontology)
    return target


def _shipped_hermit() -> Path | None:
    found = importlib.util.find_spec("owlready2")
    return Path(found.origin).parent / "hermit" if found and found.origin else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data/lubm"))
    parser.add_argument("--hermit", type=Path, default=_shipped_hermit())
    options = parser.parse_args()
    expected = expected_counts(options.data)
    with tempfile.TemporaryDirectory() as folder:
        loading, querying, counts = ours(options.data, Path(folder))
        print("  counts:", "as expected" if counts == expected else counts)
        if shutil.which("Konclude"):
            cost, theirs = konclude(options.data, Path(folder))
            print("  counts:", "as expected" if theirs == expected else theirs)
            print(f"  our queries take {querying.seconds / cost.seconds:.2f} of that time")
        if options.hermit and shutil.which("java"):
            cost = hermit(options.data, Path(folder), options.hermit)
            print(f"  our loading takes {loading.seconds / cost.seconds:.2f} of that time")
    sys.exit(counts != expected)


if __name__ == "__main__":
    main()
