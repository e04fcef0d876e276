from benchmarks import lubm
from tests.support import shared


def test_the_fourteen_queries_give_the_published_counts(c):
    data = shared("data/lubm")
    for name in lubm.FILES:
        c.import_file(data / name, timeout=600)
    assert [len(c.select(query, timeout=600)) for query in lubm.QUERIES] == lubm.expected_counts(data)
