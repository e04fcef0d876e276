import json
import subprocess
import sys

from tests.indexer.folders import yes

ROUNDS = 12
RACER = """
import sys, closeup
with closeup.open(sys.argv[1]) as c:
    print("true", flush=True)
    for statement in sys.stdin:
        try:
            c.tell(statement)
            print("true", flush=True)
        except closeup.Contradiction:
            print("false", flush=True)
"""


def test_of_two_processes_that_tell_clashing_statements_exactly_one_wins(c):
    c.tell("Cat DisjointWith Dog")
    command, pipe = [sys.executable, "-c", RACER, c.location], subprocess.PIPE
    won = {"Cat": [], "Dog": []}
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as cats,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as dogs,
    ):
        racers = {"Cat": cats, "Dog": dogs}
        assert all(json.loads(racer.stdout.readline()) for racer in racers.values())
        names = [f"x{number:02}" for number in range(ROUNDS)]
        for name in names:
            for species, racer in racers.items():
                print(f"{name} Type {species}", file=racer.stdin, flush=True)
            for species, racer in racers.items():
                won[species] += [name] * json.loads(racer.stdout.readline())
    assert sorted(won["Cat"] + won["Dog"]) == names
    assert {species: yes(c, species) for species in won} == won
    assert c.check().ok
