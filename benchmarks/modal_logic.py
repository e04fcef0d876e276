"""The LWB benchmark for the modal logic K, through `contains`, beside Konclude.

python benchmarks/modal_logic.py [--data FOLDER] [--formula 10] [--seconds 8]
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import TypeAlias

import closeup

Formula: TypeAlias = tuple["str | Formula", ...]
_BINARY = ["<->", "->", "v", "&"]
_OURS = {
    "~": "not {0}",
    "box": "r only {0}",
    "dia": "r some {0}",
    "&": "({0} and {1})",
    "v": "({0} or {1})",
    "->": "(not {0} or {1})",
    "<->": "((not {0} or {1}) and (not {1} or {0}))",
    "true": "Thing",
    "false": "Nothing",
    "atom": "{0}",
}
_OWL = {
    "~": "ObjectComplementOf({0})",
    "box": "ObjectAllValuesFrom(:r {0})",
    "dia": "ObjectSomeValuesFrom(:r {0})",
    "&": "ObjectIntersectionOf({0} {1})",
    "v": "ObjectUnionOf({0} {1})",
    "->": "ObjectUnionOf(ObjectComplementOf({0}) {1})",
    "<->": (
        "ObjectIntersectionOf(ObjectUnionOf(ObjectComplementOf({0}) {1}) ObjectUnionOf(ObjectComplementOf({1}) {0}))"
    ),
    "true": "owl:Thing",
    "false": "owl:Nothing",
    "atom": ":{0}",
}


def parse(tokens: list[str], level: int = 0) -> Formula:
    """Takes tokens off the end of the list."""
    if level < len(_BINARY):
        formula = parse(tokens, level + 1)
        if tokens and tokens[-1] == _BINARY[level]:
            return (tokens.pop(), formula, parse(tokens, level))
        return formula
    token = tokens.pop()
    if token == "(":
        formula = parse(tokens)
        tokens.pop()
        return formula
    if token in ("~", "box", "dia"):
        return (token, parse(tokens, level))
    return (token,) if token in ("true", "false") else ("atom", token)


def write(formula: str | Formula, forms: dict[str, str], within: str = "") -> str:
    if isinstance(formula, str):
        return formula
    operator, *operands = formula
    text = forms[str(operator)].format(*(write(operand, forms, str(operator)) for operand in operands))
    # A long chain of `and` or `or` needs no nesting.
    return text[1:-1] if forms is _OURS and operator == within and operator in ("&", "v") else text


def ours(formula: Formula, atoms: list[str], seconds: float, scratch: Path) -> tuple[bool | None, float]:
    with closeup.open(scratch / "collection", create=True) as collection:
        collection.tell("Role: r\n" + "".join(f"Class: {atom}\n" for atom in atoms))
        text, started = write(formula, _OURS), time.perf_counter()
        try:
            valid = collection.contains("Thing", text, timeout=seconds)
        except closeup.Undecided:
            valid = None
        return valid, time.perf_counter() - started


def konclude(formula: Formula, atoms: list[str], seconds: float, scratch: Path) -> tuple[bool | None, float]:
    declarations = " ".join(f"Declaration(Class(:{atom}))" for atom in atoms)
    (scratch / "k.owl").write_text(
        "Prefix(:=<urn:k#>) Prefix(owl:=<http://www.w3.org/2002/07/owl#>) Ontology(<urn:k> "
        f"{declarations} Declaration(ObjectProperty(:r)) Declaration(NamedIndividual(:x)) "
        f"ClassAssertion(ObjectComplementOf({write(formula, _OWL)}) :x))"
    )
    command, started = ["Konclude", "consistency", "-w", "2", "-i", str(scratch / "k.owl")], time.perf_counter()
    try:
        output = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False).stdout
    except subprocess.TimeoutExpired:
        output = ""
    verdict = re.search(r"is (in)?consistent", output)
    return bool(verdict[1]) if verdict else None, time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data/lwb-k"))
    parser.add_argument("--formula", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=8)
    parser.add_argument("--alone", action="store_true", help="leave Konclude out")
    options = parser.parse_args()
    sys.setrecursionlimit(1_000_000)
    reasoners = {"Closeup": ours} | ({} if options.alone or not shutil.which("Konclude") else {"Konclude": konclude})
    solved, wrong = dict.fromkeys(reasoners, 0), dict.fromkeys(reasoners, 0)
    for file in sorted(options.data.glob("k_*.txt")):
        line = re.findall(rf"^{options.formula}: (.*)$", file.read_text(), re.MULTILINE)[0]
        formula, cells = parse(re.findall(r"<->|->|\w+|\S", line)[::-1]), []
        for name, reasoner in reasoners.items():
            with tempfile.TemporaryDirectory() as scratch:
                valid, seconds = reasoner(
                    formula, sorted(set(re.findall(r"p\d+", line))), options.seconds, Path(scratch)
                )
            in_time = valid is not None and seconds <= options.seconds
            solved[name] += in_time and valid == file.stem.endswith("_p")
            wrong[name] += valid is not None and valid != file.stem.endswith("_p")
            cells.append(f"{name} {seconds:5.2f} s" if in_time else f"{name}     - ")
        print(f"{file.stem:12}", *cells, sep="  ", flush=True)
    for name in reasoners:
        print(f"{name}: {solved[name]} solved, {wrong[name]} wrong")
    sys.exit(bool(wrong["Closeup"]))


if __name__ == "__main__":
    main()
