"""Instance retrieval on the synthetic collection, beside Konclude on its OWL export.

python benchmarks/owl_reasoner.py FOLDER [--documents 20000]

The query needs no closure, so that both sides answer the same question. Each opens its data and answers once.
"""

import argparse
import re
import subprocess
import tempfile
import time
from pathlib import Path

import synthetic

import closeup

QUERY = "Document and depicts some G1 and depicts some C2"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the collection is built, or was built before")
    parser.add_argument("--documents", type=int, default=20_000)
    options = parser.parse_args()
    folder = options.folder / str(options.documents)
    synthetic.build(folder, options.documents)
    with tempfile.TemporaryDirectory() as name:
        export, questions, answers = (Path(name) / file for file in ("export.ttl", "ask.sparql", "answers.xml"))
        with closeup.open(folder) as collection:
            collection.tell(f"Wanted EquivalentTo {QUERY}")
            collection.export_file(export)
            collection.undo()
        # The query does not need the individuals told apart, and Konclude takes minutes over that.
        export.write_text(re.sub(r"\[\] a owl:AllDifferent ;\s+owl:members \([^)]*\) \.", "", export.read_text()))
        wanted = re.findall(r"@prefix : <(.*?)>", export.read_text())[0] + "Wanted"
        questions.write_text(f"LOAD <file:{export}>\nSELECT ?x WHERE {{ ?x a <{wanted}> }}")
        started = time.perf_counter()
        with closeup.open(folder) as collection:
            found = list(collection.query(QUERY, views=False).yes)
        ours, started = time.perf_counter() - started, time.perf_counter()
        subprocess.run(
            ["Konclude", "sparqlfile", "-w", "2", "-s", questions, "-o", answers],
            capture_output=True,
            timeout=600,
            check=True,
        )
        theirs = time.perf_counter() - started
        assert answers.read_text().count("<result>") == len(found) > 0
    print(f"{len(found):,} instances: Closeup {ours:.3f} s, Konclude {theirs:.1f} s, {theirs / ours:.0f} times faster")


if __name__ == "__main__":
    main()
