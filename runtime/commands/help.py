"""Each command's help: its options in groups, and some examples."""

import click

# The same width of names in every group, so that the descriptions line up.
_NAME_WIDTH = 26
_OTHERS = "Other options"
# The groups that commands share come after a command's own.
_LAST = ("Reading the graph", "Running", "Output", _OTHERS)


def heading(title: str) -> type[click.Option]:
    """The `cls` of an option that begins a group of the help. Those declared after it follow it."""
    return type("Option", (click.Option,), {"heading": title})


# Each example is a line for the shell, under what it does.
EXAMPLES = {
    "cluster": {
        "Find a vertex's community quickly": "lesmis --seed Myriel --engine direct",
        "Run the paper's algorithm, and write a page that replays it": (
            "lesmis --seed Myriel --size 10 --phi 0.2 --report run.html"
        ),
    },
    "hkpr": {"Estimate it, and save the scores": "karate --seed 0 --time 3 --output scores.csv"},
    "sparse-cut": {"Look for a cut with about 10 vertices on one side": "lesmis --size 10 --engine direct"},
    "run": {
        "Find a minimum spanning tree, and write a page that replays the run": (
            "mst grid:4x6 --weighted --report mst.html"
        ),
        "Flood a ring in which messages are lost and a vertex crashes": (
            "flood cycle:8 --start 0 --loss 0.1 --crash 3@2"
        ),
    },
    "check": {
        "Test a protocol on small graphs": "luby --holds independent-set --runs 200",
        "Find a crash that breaks a protocol, and write a page that shows it": (
            "leader --holds one-leader --crashes 1 --report failure.html"
        ),
    },
    "study": {
        "Plot rounds against the size of the graph": (
            'luby "gnp:{n}x0.1" --vary n=16,32,64 --repeats 5 --plot luby.png'
        ),
        "Measure the paper's algorithm against its error bound": (
            "cluster lesmis --seed Myriel --phi 0.2 --vary epsilon=0.3,0.1"
        ),
    },
    "info": {"Describe a graph with its weights": "lesmis --weighted"},
    "convert": {"Save a graph with its weights": "lesmis lesmis.hsg --weighted"},
}


class GroupedHelp(click.Context):
    """The context of a command that is in `EXAMPLES`."""

    def get_help(self) -> str:
        command, formatter = self.command, self.make_formatter()
        examples = EXAMPLES[str(command.name)]
        command.format_usage(self, formatter)
        command.format_help_text(self, formatter)
        for title, rows in self._groups():
            with formatter.section(title):
                formatter.write_dl(rows, col_max=_NAME_WIDTH)
        command.format_epilog(self, formatter)
        with formatter.section("Examples" if len(examples) > 1 else "Example"):
            for purpose, arguments in examples.items():
                # Not wrapped, so that a line can be copied.
                formatter.write(f"  # {purpose}.\n  heatsweep {command.name} {arguments}\n")
        return formatter.getvalue().rstrip("\n")

    def _groups(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """Each heading with its options' names and descriptions."""
        groups: dict[str, list[tuple[str, str]]] = {}
        title = _OTHERS
        for param in self.command.get_params(self):
            title = getattr(param, "heading", title) if param in self.command.params else _OTHERS
            if isinstance(param, click.Option) and (record := param.get_help_record(self)):
                groups.setdefault(title, []).append((record[0].ljust(_NAME_WIDTH), record[1]))
        titles = [title for title in groups if title not in _LAST] + [
            title for title in _LAST if title in groups
        ]
        return [(title, groups[title]) for title in titles]
