import re
import shlex

import click
import pytest

from runtime.main import COMMANDS, heatsweep, main


def sections(command, capsys):
    """The lines under each heading of a command's help."""
    assert main([command, "--help"]) == 0
    return dict(re.findall(r"(?m)^(\w[\w ]+):\n((?: .*\n)+)", capsys.readouterr().out))


def flags_in(lines):
    return re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", lines)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_is_in_one_group(command, capsys):
    groups = {title: flags_in(lines) for title, lines in sections(command, capsys).items()}
    assert groups.pop("Other options") == ["--help"], "give the first option a heading"
    params = heatsweep.get_command(click.Context(heatsweep), command).params
    flags = [param.opts[0] for param in params if isinstance(param, click.Option) and not param.hidden]
    assert sorted(flag for own in groups.values() for flag in own) == sorted(flags)


def test_an_option_is_where_a_user_would_look_for_it(capsys):
    run, check = sections("run", capsys), sections("check", capsys)
    assert list(run)[:5] == ["The problem", "Faults", "Reading the graph", "Running", "Output"]
    assert "--crash" in flags_in(run["Faults"])
    assert "--weighted" in flags_in(run["Reading the graph"])
    assert "--weighted" in flags_in(check["What to try"])


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_run_as_they_are_printed(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    *_, (title, lines) = sections(command, capsys).items()
    examples = [words for line in lines.splitlines() if (words := shlex.split(line, comments=True))]
    assert title.startswith("Example")
    assert examples
    for words in examples:
        assert words[:2] == ["heatsweep", command]
        assert main(words[1:]) == (1 if "failure.html" in words else 0)
        assert all((tmp_path / word).exists() for word in words if re.fullmatch(r"\w+\.[a-z]+", word))
