"""The guide's commands, run as they are printed."""

import re
import shlex
from pathlib import Path

from click.testing import CliRunner

from closeup_cli.main import cli
from tests.support import shared

GUIDE = (Path(__file__).parents[4] / "docs" / "guides" / "tate.md").read_text()


def test_the_guide_shows_what_its_commands_print(c, monkeypatch):
    def run(command):
        result = CliRunner().invoke(cli, ["-C", str(c.folder), *shlex.split(command), *patience(command)])
        assert result.exit_code == 0, result.output
        return result.output

    def patience(command):
        return ["--timeout", "600"] if command.startswith(("source", "select")) else []

    monkeypatch.chdir(shared("data/tate"))
    monkeypatch.setattr("closeup.core.selecting._SECONDS_FOR_PLANS", 600)
    catalogue = GUIDE.partition("## 5.")[0]
    c.tell(re.search(r"<<'END'\n(.*?)END", catalogue, re.DOTALL)[1])
    for command in re.findall(r"^closeup (source add .*)", catalogue, re.MULTILINE):
        assert "Warning" not in run(command)
    examples = re.findall(r"^\$ closeup (.*(?:\n    .*)*)\n((?:[^$`].*\n)*)", catalogue, re.MULTILINE)
    assert len(examples) == 5
    for command, printed in examples:
        assert run(command) == printed or not printed
