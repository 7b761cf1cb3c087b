"""States that a protocol can tell apart get different fingerprints, and ordinary equal ones get the same.

Each sample takes a flag, pauses, and then returns. A lookalike's result depends on the flag, and the test
checks that too, so that no sample is empty.
"""

import contextlib
import enum
import functools
import itertools
import pickle
import random
import sys
import types
import typing
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pytest

from protocols.classics.built_ins import BUILT_INS
from runtime.experiments.check.model import fingerprints, frames
from runtime.experiments.check.model.fingerprints import Fingerprinter, Opaque
from runtime.experiments.check.model.reach import Reach


@types.coroutine
def pause():
    yield


def paused(sample, *arguments):
    coroutine = sample(*arguments)
    coroutine.send(None)
    return coroutine


def result_of(coroutine):
    try:
        while True:
            coroutine.send(None)
    except StopIteration as end:
        return repr(end.value)
    except Exception as error:
        return repr(error)


def both_ways(sample, first=True, second=False):
    """The fingerprints and the results of two runs."""
    of = Fingerprinter([sample]).of
    runs = [paused(sample, first), paused(sample, second)]
    return [of([run]) for run in runs], [result_of(run) for run in runs]


async def holding(make):
    value = make()
    await pause()
    return value


Pair = namedtuple("Pair", "first second")
Twin = namedtuple("Twin", "first second")
Role = enum.Enum("Role", "LEADER FOLLOWER")
SHARED, RED, BLACK, SHARED_PAIR = [], object(), object(), (1, 2)


@dataclass
class Ballot:
    number: int
    votes: set = field(default_factory=set)


@dataclass(slots=True)
class Slotted:
    first: int
    second: int


class Tagged(list):
    def __iter__(self):
        return iter(())


class Number(int):
    pass


def having(thing, **attributes):
    for name, value in attributes.items():
        setattr(thing, name, value)
    return thing


def without(thing, name):
    delattr(thing, name)
    return thing


def advanced(iterable, steps=1):
    iterator = iter(iterable)
    for _ in range(steps):
        next(iterator)
    return iterator


def closure(value):
    return lambda: value


def in_a_cycle():
    cycle = []
    cycle.append(cycle)
    return cycle


def distinct_values():
    yield from (None, False, 0, 0.0, -0.0, True, 1, 1.0, "1", b"1", bytearray(b"1"), Fraction(1), 2**70)
    yield from (np.int64(1), np.int32(1), np.float64(1), np.True_, Number(1), having(Number(1), tag=0))
    yield from (np.array([1, 2]), np.array([2, 1]), np.array([[1, 2]]), np.array([1.0, 2.0]))
    yield from ((1, 2), [1, 2], Pair(1, 2), Twin(1, 2), ((1,), 2), (1, (2,)), range(1, 3), range(1, 3, 2))
    yield from (deque([1, 2]), deque([1, 2], 2), deque([1, 2], 3), deque([2, 1]), slice(1, 2), slice(1, 3))
    yield from ({1, 2}, frozenset({1, 2}), {1.0, 2}, {0, 8}, set([8, 0]), {0}, set())  # noqa: C405
    yield from ({1: 2, 3: 4}, {3: 4, 1: 2}, {1: 2}, {2: 1}, Counter({1: 2}), OrderedDict({1: 2}))
    yield from (defaultdict(int), defaultdict(list), defaultdict(closure(1)), defaultdict(closure(2)))
    yield from (Tagged([1]), Tagged([2]), having(Tagged([1]), tag=0), having(Tagged([1]), tag=1))
    yield from (
        Ballot(1),
        Ballot(2),
        Ballot(1, {1}),
        having(Ballot(1), extra=0),
        Slotted(1, 1),
        Slotted(1, 2),
    )
    yield from (
        without(Slotted(1, 1), "first"),
        without(Slotted(1, 1), "second"),
        *Role,
        RED,
        BLACK,
        object(),
    )
    yield from (types.SimpleNamespace(a=1), types.SimpleNamespace(a=2), types.SimpleNamespace(b=1))
    yield from (closure(1), closure(2), having(closure(1), tag=0), having(closure(1), __defaults__=(0,)))
    yield from (having(closure(1), __kwdefaults__={"a": 0}), having(closure(1), __name__="a"), min, max, int)
    yield from ([1].append, [2].append, [1].pop, [1].__len__, [2].__len__, Ballot(1).__eq__, Ballot(2).__eq__)
    yield from (functools.partial(min, 1), functools.partial(min, 2), functools.partial(min, 1, key=abs))
    yield from ({1: 2}.keys(), {1: 2}.values(), {1: 3}.values(), types.MappingProxyType({1: 2}))
    yield from (itertools.count(), itertools.count(1), itertools.count(0, 2), in_a_cycle(), [[]], [[[]]])
    yield from (zip([1], [2], strict=True), zip([1], [2], strict=False), enumerate("a"), enumerate("a", 1))
    for steps in range(3):
        same = [7, 7, 7]
        for iterable in (same, tuple(same), "aaa", "ééé", b"aaa", range(3), {1, 2, 3}, (7 for _ in "abc")):
            yield advanced(iterable, steps)
        table = dict.fromkeys("abc")
        for iterable in (table, table.values(), table.items(), reversed(same), reversed("aaa")):
            yield advanced(iterable, steps)
        for iterable in (enumerate(same), zip(same, same, strict=True), map(abs, same), filter(None, same)):
            yield advanced(iterable, steps)


def test_values_have_the_same_fingerprint_only_if_they_were_made_alike():
    of = Fingerprinter([distinct_values]).of
    first, again = ([of([paused(holding, closure(value))]) for value in distinct_values()] for _ in range(2))
    assert first == again
    assert [value for value, own in zip(distinct_values(), first, strict=True) if first.count(own) > 1] == []


LOOKALIKES, EQUALS, REFUSED = [], [], {}


def lookalike(sample):
    LOOKALIKES.append(sample)


def equal(sample):
    EQUALS.append(sample)


def refused(phrase):
    return lambda sample: REFUSED.update({sample: phrase})


@lookalike
async def on_the_stack(flag):
    return flag, await pause()


@lookalike
async def in_the_position(flag):
    if flag:
        await pause()
        return 1
    await pause()
    return 2


@lookalike
async def in_a_loop(flag):
    for last in [False, False, True]:
        if flag:
            flag = False
        elif last:
            return flag
        else:
            await pause()
            flag = None if flag is False else 0


@lookalike
async def in_a_comprehension(flag):
    return [(item, await pause()) for item in [flag]]


@lookalike
async def in_a_variable_that_a_comprehension_hides(item):
    return [await pause() for item in "a"], item


@lookalike
async def read_only_by_a_handler(flag):
    try:
        await pause()
        flag = 1 // 0
    except ZeroDivisionError:
        return flag


@lookalike
async def read_in_a_later_turn(flag):
    for turn in range(2):
        if turn:
            return flag
        await pause()


@lookalike
async def read_by_fused_instructions(flag):
    other = 0
    await pause()
    first, second = other, flag
    for third in [first]: return second, third  # noqa: E701  # fmt: skip


@lookalike
async def read_straight_after_a_store(flag):
    await pause()
    for _ in "a": return flag  # noqa: E701  # fmt: skip


@lookalike
async def in_being_bound(flag):
    if flag:
        maybe = None
    await pause()
    del maybe


@lookalike
async def in_which_is_bound(flag):
    if flag:
        first = 0
    else:
        second = 0
    await pause()
    with contextlib.suppress(NameError):
        return first
    return [second]


@lookalike
async def in_a_return_that_is_under_way(flag):
    try:
        return flag
    finally:
        await pause()


@lookalike
async def in_a_cell_that_only_a_closure_reads(flag):
    def read():
        return flag

    await pause()
    return read()


@lookalike
async def in_whose_cell_a_closure_has(flag):
    async def inner(read):
        value = 0

        def own():
            return value

        if read is None:
            return own
        read = own if read == "own" else read
        await pause()
        value = 1
        return read()

    return await inner("own" if flag else await inner(None))


@lookalike
async def in_an_alias(flag):
    mine = []
    other = mine if flag else []
    await pause()
    mine.append(0)
    return other


@lookalike
async def in_the_dict_of_an_iterator(flag):
    table = {1: 0}
    values = iter((table if flag else {1: 0}).values())
    await pause()
    table[1] = 1
    return next(values)


@lookalike
async def in_being_a_global(flag):
    mine = SHARED if flag else []
    await pause()
    return mine is SHARED


def are_one(first, second):
    return first is second


@lookalike
async def in_the_identity_of_a_tuple(flag):
    first = tuple(range(2))
    second = first if flag else tuple(range(2))
    await pause()
    return are_one(first, second)


@lookalike
async def in_the_identity_of_a_number(flag):
    first = int("1000")
    second = first if flag else int("1000")
    await pause()
    return are_one(first, second)


@lookalike
async def in_an_alias_that_pickle_sees(flag):
    first = tuple(range(2))
    second = first if flag else tuple(range(2))
    await pause()
    return pickle.dumps([first, second])


async def gives_one():
    await pause()
    return 1


async def gives_two():
    await pause()
    return 2


gives_two.__name__ = gives_one.__name__


@lookalike
async def in_the_code(flag):
    return await (gives_one if flag else gives_two)()


async def gives_a_global():
    await pause()
    return SHARED


gives_another = types.FunctionType(gives_a_global.__code__, {"pause": pause, "SHARED": 0})


@lookalike
async def in_the_globals(flag):
    return await (gives_a_global if flag else gives_another)()


@lookalike
async def in_being_a_global_tuple(flag):
    mine = SHARED_PAIR if flag else tuple(range(1, 3))
    await pause()
    return id(mine) == id(SHARED_PAIR)


@lookalike
async def in_the_size_of_a_sets_table(flag):
    members = set(range(20 if flag else 2))
    for member in range(2, 20):
        members.discard(member)
    await pause()
    members.add(35)
    members.add(10)
    members.add(4)
    return list(members)


@lookalike
async def in_the_mark_of_a_removed_element(flag):
    members = {2}
    members.add(0 if flag else 7)
    members.discard(0 if flag else 7)
    await pause()
    members.add(8)
    members.add(1)
    members.add(0)
    return list(members)


@lookalike
async def in_where_a_set_pops_next(flag):
    members = {3}
    members.pop() if flag else members.discard(3)
    await pause()
    members.update([1, 5])
    return members.pop()


@lookalike
async def in_an_async_generator(flag):
    async def items(value):
        await pause()
        yield value

    async for item in items(flag):
        return item


@lookalike
async def in_a_context_manager(flag):
    @contextlib.contextmanager
    def noting(value, notes):
        yield
        notes.append(value)

    with noting(flag, notes := []):
        await pause()
    return notes


@lookalike
async def in_a_dead_generator_that_cleans_up(flag):
    def guard(value, notes):
        try:
            yield
        finally:
            notes.append(value)

    next(held := guard(flag, notes := []))
    await pause()
    held = None  # noqa: F841
    return notes


class Base:
    def __init__(self, flag):
        self.flag = flag

    def read(self):
        return self.flag


class Derived(Base):
    async def run(self):
        await pause()
        return super().read()


@lookalike
async def behind_super(flag):
    return await Derived(flag).run()


@pytest.mark.parametrize("sample", LOOKALIKES)
def test_lookalikes_are_told_apart(sample):
    (first, second), results = both_ways(sample)
    assert results[0] != results[1]
    assert first != second


@equal
async def a_dead_variable(flag):
    unknown = random.Random(flag)
    unknown.random()
    await pause()


@equal
async def a_variable_that_is_overwritten(flag):
    first = second = flag
    while True:
        await pause()
        first, second = divmod(7, 2)
        for flag in [0]: return flag, first, second  # noqa: E701  # fmt: skip


@equal
async def a_dead_cell(flag):
    any(flag for _ in "a")
    await pause()
    flag = 0


@equal
async def an_exception_that_was_handled(flag):
    with contextlib.suppress(ZeroDivisionError):
        flag = 1 // flag
    await pause()


@equal
async def ordinary_state(flag):
    heard, awaited, votes, queue, ballot = set(), {1, 2, 3}, Counter(), deque(), Ballot(1)
    by_kind = defaultdict(set)
    for sender in [1, 2] if flag else [2, 1]:
        heard.add(sender)
        awaited.discard(sender)
        votes["yes"] += 1
        queue.append(Pair(0, 0))
        by_kind["echo"].add(sender)
        ballot.votes.add(sender)
    best = queue[0] if flag else Pair(0, 0)
    for key, _ in by_kind.items():  # noqa: B007
        await pause()
    assert best
    return heard, awaited, votes, queue, ballot, best, key


@pytest.mark.parametrize("sample", EQUALS)
def test_equal_states_merge(sample):
    (first, second), results = both_ways(sample)
    assert results[0] == results[1]
    assert first == second


@refused("use of `locals`")
async def through_locals(flag):
    await pause()
    return locals()["flag"]


@refused("use of `eval`")
async def through_eval_by_another_name(flag, run=eval):
    await pause()
    return run("flag")


def callers_flag():
    return sys._getframe(1).f_locals["flag"]


@refused("use of `_getframe`")
async def through_a_callee(flag):
    await pause()
    return callers_flag()


class Mortal:
    def __init__(self, notes, flag):
        self.notes, self.flag = notes, flag

    def __del__(self):
        self.notes.append(self.flag)


@refused("use of `__del__`")
async def through_a_destructor(flag):
    held = Mortal(notes := [], flag)
    await pause()
    held = None  # noqa: F841
    return notes


@refused(r"type KeyError \(in in_an_exception_being_handled\)")
async def in_an_exception_being_handled(flag):
    try:
        raise KeyError(flag)
    except KeyError:
        await pause()
        raise


@refused("the class Own, which is defined inside")
async def in_a_class(flag):
    class Own:
        value = flag

    own = Own()
    await pause()
    return own.value


@refused("type Random")
async def in_a_generator_of_numbers(flag):
    chance = random.Random(flag)
    await pause()
    return chance.random()


@refused("a NaN")
async def in_which_nan(flag):
    first = float("nan")
    second = first if flag else float("nan")
    await pause()
    return first in [second]


@refused("a view")
async def in_a_view(flag):
    array = np.zeros(2)
    view = (array if flag else np.zeros(2))[:1]
    await pause()
    array += 1
    return view


@refused("changed during a loop")
async def in_a_dict_that_has_grown(flag):
    table = {1: 0} if flag else {1: 0, 2: 0}
    keys = iter(table)
    table[2] = 0
    await pause()
    return next(keys)


@pytest.mark.parametrize(("sample", "phrase"), REFUSED.items())
def test_what_is_not_understood_is_named(sample, phrase):
    assert result_of(paused(sample, True)) != result_of(paused(sample, False))
    with pytest.raises(Opaque, match=phrase):
        both_ways(sample)


def test_a_value_that_is_nested_too_deeply_is_refused():
    nested = functools.reduce(lambda inner, _: [inner], range(5000), [])
    with pytest.raises(Opaque, match="too deeply"):
        Fingerprinter([]).of([nested])


def test_known_objects_go_by_their_place_and_roots_may_be_aliases():
    of, first, second, storage = Fingerprinter([]).of, random.Random(), random.Random(), {}
    assert of([[first]], [first]) == of([[second]], [second]) != of([[second]], [first, second])
    coroutine = paused(holding, closure(storage))
    assert of([coroutine, storage]) != of([coroutine, {}])


def test_a_coroutine_that_is_never_awaited_is_not_dead():
    async def sample(forgotten):
        await pause()

    of = Fingerprinter([]).of
    with contextlib.closing(gives_one()) as forgotten:
        assert of([paused(sample, forgotten)]) != of([paused(sample, None)])


def test_a_users_module_is_not_trusted_for_its_name(monkeypatch, tmp_path):
    module = types.ModuleType("sched")
    module.__file__ = str(tmp_path / "sched.py")
    exec("def sample(): return locals()", vars(module))
    monkeypatch.setitem(sys.modules, "sched", module)
    assert Fingerprinter([module.sample]).obstacle == "the protocol's use of `locals`"


def test_reading_a_frame_keeps_nothing_alive():
    async def sample():
        held = Mortal(notes := [], "freed")
        await pause()
        held = None  # noqa: F841
        return list(notes)

    Fingerprinter([]).of([coroutine := paused(sample)])
    assert result_of(coroutine) == "['freed']"


@pytest.mark.parametrize(("name", "value"), [("VERSIONS", ()), ("_tidied", lambda stack, awaited: [])])
def test_no_frame_is_read_on_a_python_that_is_unknown_or_fails_the_trial(monkeypatch, name, value):
    monkeypatch.setattr(frames, name, value)
    monkeypatch.setattr(fingerprints, "_passes_trial", fingerprints._passes_trial.__wrapped__)
    with pytest.raises(Opaque, match="this Python"):
        Fingerprinter([]).of([0])


def random_block(chance, depth):
    """Lines that shuffle three variables through branches, loops, handlers and closures."""
    lines = []
    for _ in range(chance.randint(1, 3)):
        a, b, c = chance.choices("xyz", k=3)
        simple = [
            *(f"{a} = {b}", f"{a}, {b} = {c}, 1", f"{a} = 0; log.append({b})", f"{a} = 1 // {b}", f"del {a}"),
            *(f"{a} = ({b}, await pause())[0]", "await pause()", "await pause()", f"log.append({a} + {b})"),
            *(f"get = lambda: {a}", "log.append(get())", f"log.append([{a} + {b} for {a} in (0, 1)])"),
            f"log.append([({b}, await pause()) for {a} in (0, {c})])",
        ]
        compound = [
            [f"if {a}:", "else:"],
            [f"for {a} in (0, {b}):"],
            ["try:", "except Exception:"],
            ["try:", "finally:"],
        ]
        if not depth or chance.random() < 0.6:
            lines.append(chance.choice(simple))
            continue
        for head in chance.choice(compound):
            lines += [head, *(f"    {line}" for line in random_block(chance, depth - 1))]
    return lines


def merges_in_a_random_program(seed):
    """Runs with one fingerprint must have one future. Gives how many were merged."""
    chance, space = random.Random(seed), {"pause": pause}
    body = ["get = int", *random_block(chance, 2), *random_block(chance, 2)]
    exec("\n    ".join(["async def sample(log, x, y, z):", *body]), space)
    of, futures, merged = Fingerprinter([space["sample"]]).of, {}, 0
    for values in itertools.product([0, 1], repeat=3):
        coroutine, moments = space["sample"](log := [], *values), []
        try:
            while True:
                coroutine.send(None)
                with contextlib.suppress(Opaque):
                    moments.append((of([coroutine], [log]), len(log)))
        except Exception as end:
            log.append(type(end))
        for fingerprint, past in moments:
            merged += fingerprint in futures
            assert futures.setdefault(fingerprint, log[past:]) == log[past:], "\n".join(body)
    return merged


def test_in_random_programs_equal_fingerprints_have_equal_futures():
    assert sum(map(merges_in_a_random_program, range(150))) > 500


def test_an_annotation_leads_to_its_own_classes_and_not_to_those_of_others():
    class Own(typing.Generic[typing.AnyStr]):
        pass

    stranger = enum.Enum("Stranger", "ONE")
    typing.Literal[stranger.ONE]
    reach = Reach([typing.Literal["a"], Own[str]])
    assert (id(Own) in reach.objects, id(stranger) in reach.objects) == (True, False)


def test_states_can_merge_in_a_protocol_that_is_made_of_the_papers_pieces():
    assert Fingerprinter([BUILT_INS["local-cluster"], BUILT_INS["token-walk"]]).obstacle is None
