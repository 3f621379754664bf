import pytest
from typer.main import get_command
from typer.testing import CliRunner

from dahfsp.cli._app import app


@pytest.mark.parametrize("width", [50, 80])
@pytest.mark.parametrize("group", [[], ["study"]], ids=["dahfsp", "study"])
def test_no_summary_is_cut_off(group, width):
    listing = CliRunner().invoke(app, [*group, "--help"], terminal_width=width).output.partition("Commands:")[2]
    commands = (get_command(app).commands[group[0]] if group else get_command(app)).commands
    assert " ".join(listing.split()) == " ".join(f"{name} {command.help}" for name, command in commands.items())
