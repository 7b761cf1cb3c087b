"""Each command's help: its options in groups, and some examples."""

from typing import NamedTuple

import click

# The same width of names in every group, so that the descriptions line up.
_NAME_WIDTH = 26


def heading(title: str) -> type[click.Option]:
    """The `cls` of an option that begins a group of the help. Those declared after it follow it."""
    return type("Option", (click.Option,), {"heading": title})


class _Group(NamedTuple):
    """A command shows those of the `flags` that it has, and that no earlier group of its own has shown."""

    title: str
    flags: str


_CLUSTER = _Group("The cluster", "--seed --seeds --goal --size --volume --max-size --phi --samples --sweep")
_WALK = _Group("The walk", "--seed --time --epsilon --estimator --walk-cap --alpha")
_PROBLEM = _Group(
    "The problem", "--list --param --start --inputs --ids --model --bandwidth --stop-after --max-rounds"
)
_FAULTS = _Group(
    "Faults",
    "--loss --delay --no-fifo --crash --crash-sending --restart --byzantine "
    "--link-down --one-way-down --partition --link-delay --schedule --adversary",
)
_PROPERTIES = _Group("What must hold", "--holds --always")
_SEARCH = _Group("What to try", "--graph --inputs --weighted --weights --states --runs --rng --case")
_BUDGETS = _Group(
    "Faults to try in every way", "--crashes --restarts --losses --duplicates --traitors --lies --no-fifo"
)
_FIXED_FAULTS = _Group("Faults in every run", _FAULTS.flags)
_STUDY = _Group("What to vary and measure", "--vary --repeats --measure --holds")
_READING = _Group(
    "Reading the graph", "--format --columns --weighted --weight --min-weight --two-mode --sheet --encoding"
)
_RUNNING = _Group("Running", "--engine --jobs --rng --bandwidth --machines")
_OUTPUT = _Group("Output", "--json --output --csv --overwrite --plot --bound --record --report --trace")


class _Help(NamedTuple):
    """Each example is a line for the shell, under what it does."""

    groups: tuple[_Group, ...]
    examples: dict[str, str]


HELP = {
    "cluster": _Help(
        (_CLUSTER, _WALK, _READING, _RUNNING, _OUTPUT),
        {
            "Find a vertex's community quickly": "lesmis --seed Myriel --engine direct",
            "Run the paper's algorithm, and write a page that replays it": (
                "lesmis --seed Myriel --size 10 --phi 0.2 --report run.html"
            ),
        },
    ),
    "hkpr": _Help(
        (_WALK, _READING, _RUNNING, _OUTPUT),
        {"Estimate it, and save the scores": "karate --seed 0 --time 3 --output scores.csv"},
    ),
    "sparse-cut": _Help(
        (_CLUSTER, _WALK, _READING, _RUNNING, _OUTPUT),
        {"Look for a cut with about 10 vertices on one side": "lesmis --size 10 --engine direct"},
    ),
    "run": _Help(
        (_PROBLEM, _FAULTS, _READING, _RUNNING, _OUTPUT),
        {
            "Find a minimum spanning tree, and write a page that replays the run": (
                "mst grid:4x6 --weighted --report mst.html"
            ),
            "Flood a ring in which messages are lost and a vertex crashes": (
                "flood cycle:8 --start 0 --loss 0.1 --crash 3@2"
            ),
        },
    ),
    "check": _Help(
        (_PROPERTIES, _SEARCH, _BUDGETS, _PROBLEM, _FIXED_FAULTS, _OUTPUT),
        {
            "Test a protocol on small graphs": "luby --holds independent-set --runs 200",
            "Find a crash that breaks a protocol, and write a page that shows it": (
                "leader --holds one-leader --crashes 1 --report failure.html"
            ),
        },
    ),
    "study": _Help(
        (_STUDY, _RUNNING, _OUTPUT),
        {
            "Plot rounds against the size of the graph": (
                'luby "gnp:{n}x0.1" --vary n=16,32,64 --repeats 5 --plot luby.png'
            ),
            "Measure the paper's algorithm against its error bound": (
                "cluster lesmis --seed Myriel --phi 0.2 --vary epsilon=0.3,0.1"
            ),
        },
    ),
    "info": _Help((_READING, _OUTPUT), {"Describe a graph with its weights": "lesmis --weighted"}),
    "convert": _Help((_READING, _OUTPUT), {"Save a graph with its weights": "lesmis lesmis.hsg --weighted"}),
}


class GroupedHelp(click.Context):
    """The context of a command that is in `HELP`."""

    def get_help(self) -> str:
        command, formatter = self.command, self.make_formatter()
        groups, examples = HELP[str(command.name)]
        command.format_usage(self, formatter)
        command.format_help_text(self, formatter)
        self._write_options(formatter, groups)
        command.format_epilog(self, formatter)
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            for purpose, arguments in examples.items():
                # Not wrapped, so that a line can be copied.
                formatter.write(f"  # {purpose}.\n  heatsweep {command.name} {arguments}\n")
        return formatter.getvalue().rstrip("\n")

    def _write_options(self, formatter: click.HelpFormatter, groups: tuple[_Group, ...]) -> None:
        rows = {
            max(option.opts, key=len): (record[0].ljust(_NAME_WIDTH), record[1])
            for option in self.command.get_params(self)
            if isinstance(option, click.Option) and (record := option.get_help_record(self))
        }
        for title, flags in *groups, _Group("Other options", " ".join(rows)):
            if own := [rows.pop(flag) for flag in flags.split() if flag in rows]:
                with formatter.section(title):
                    formatter.write_dl(own, col_max=_NAME_WIDTH)
