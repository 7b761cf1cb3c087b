"""The reasons why a search that met every state may still have missed a run."""

from collections.abc import Callable
from dataclasses import dataclass, field

from runtime.wording import Caution


@dataclass
class Doubts:
    """The reasons against a proof, with `notes` on them. With none, a finished search is exhaustive.

    `sampled` names what only sampling varies. `about_rng` says that `rng` is among those, `drew` that the
    protocol drew from it, and `about_model` that remembered steps cannot tell how a run ends, so that
    `simulate` has to run each sample. `untimed` tells of the shortest run that would fail if timeouts could
    fire at any moment, and has its length.
    """

    notes: dict[str, None] = field(default_factory=dict)
    sampled: dict[str, None] = field(default_factory=dict)
    about_rng: bool = False
    drew: bool = False
    about_model: bool = False
    untimed: tuple[int, str] | None = None

    def __bool__(self) -> bool:
        return bool(self.notes or self.untimed)

    @property
    def has_hidden_state(self) -> bool:
        return "hidden state" in self.sampled

    def chance(self, source: str) -> None:
        self.about_rng = True
        self._add("rng", f"{source}, so `rng` was only sampled")

    def draws(self) -> None:
        self.drew = True
        self.chance("the protocol draws from vertex.rng")

    def fixed_options(self, names: list[str]) -> None:
        options = " and ".join(f"`{name}`" for name in names)
        self.gap_in_model(f"the search over states does not model {options}")

    def unknown_read(self, what: str) -> None:
        self.about_model = True
        self._add(
            what,
            f"a property reads {what}, which differs between runs that the search does not tell "
            "apart, so it was only sampled",
        )

    def unfollowed_use(self, what: str) -> None:
        self._add(
            what, f"the protocol uses {what}, which the search does not follow, so that was only sampled"
        )

    def helper_tasks(self) -> None:
        self.about_model = self.about_rng = True
        self._add(
            "helper tasks",
            "the protocol uses trio, and the search does not follow the order of helper tasks, so runs were "
            "only sampled",
        )

    def gap_in_model(self, what: str) -> None:
        """The protocol may well be right."""
        self.about_model = self.about_rng = True
        self._add("schedules", f"{what}, so runs were only sampled")

    def not_repeated(self, what: str) -> None:
        """Note that a repeat differed, unless trio's order of helper tasks may be the cause."""
        if "helper tasks" not in self.sampled:
            self.hidden_state(what)

    def polling(self) -> None:
        self.about_model = self.about_rng = True
        self._add(
            "timeouts of 0",
            "receive(timeout=0) depends on which messages arrive in the same tick, which was only sampled",
        )

    def late_faults(self) -> None:
        self.notes[
            "the protocol uses the number of a round, and after a run has fallen silent, a fault was tried "
            "only in the next round"
        ] = None

    def limit_in_ticks(self) -> None:
        self.notes[
            "without rounds, delays can take any run past `max_rounds`, so only some runs were held to it"
        ] = None

    def hidden_state(self, sign: str) -> None:
        self.about_model = self.about_rng = True
        self._add(
            "hidden state",
            Caution(
                f"{sign}, so a run depends on more than its inputs and its mail, and no search is "
                "exhaustive; keep state in local variables or in vertex.storage, and draw from vertex.rng"
            ),
        )

    def warned(self, warning: str) -> None:
        """Note a run's own warning, such as one about chance that `rng` does not fix."""
        self.about_model = self.about_rng = True
        self._add("runs with a warning", warning)

    def found_untimed(self, length: int, tell: Callable[[], str]) -> None:
        if self.untimed is None or length < self.untimed[0]:
            self.untimed = length, tell()

    def _add(self, sampled: str, note: str) -> None:
        if sampled not in self.sampled:
            self.sampled[sampled] = self.notes[note] = None
