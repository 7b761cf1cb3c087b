"""What the names in a header mean."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count, takewhile

from runtime.graphs.readers.tables.numbers import WEIGHT_NAMES

# Words for the two ends, alone or around a shared stem as in FromNodeId and ToNodeId. Best first.
_ENDS = (
    "source-target from-to src-dst src-dest src-tgt src-trg src-target source-destination source-dest "
    "origin-destination origin-dest sender-receiver sender-recipient citing-cited follower-followee "
    "follower-followed regulator-target tf-target bait-prey ego-alter startid-endid level0-level1"
)
# These are also ordinary labels, or the names of other things, so they count for less.
_LIKELY_ENDS = "head-tail parent-child subject-object start-end row-col left-right"
_GENE_SYMBOLS = (
    "officialsymbolinteractora-officialsymbolinteractorb officialsymbola-officialsymbolb "
    "preferrednamea-preferrednameb"
)
_SIDES = "1-2 a-b"
_NOUNS = (
    "node|vertex|id|name|label|protein|gene|symbol|interactor|participant|user|person|people|friend|actor|"
    "author|character|member|item|entity|word|page|city|station|airport|country|team|player|species"
)
_HAS_NOUN = re.compile(rf"^(?:{_NOUNS}|v|var|x)|(?:{_NOUNS})$")
_THING = re.compile("movie|film|item|product|book|paper|article|song|group|event|club|project|course|tag")
_RELATIVES = "friend|follow|manager|boss|parent|neighbo|contact|partner|peer|other|cit|reply|know|oppo|nomin"
_CATEGORIES = (
    "type|kind|class|category|group|rel|relation(?:ship)?|interaction|gender|sex|"
    "tax|taxon|taxonomy|organism|database|db|port|lat|latitude|lon|lng|longitude|degree|age"
)
_TOTALS = "total[es]?|sum|summe|suma|gesamt|合計|合计|总计|итого|всего"
_TIMES = "ts|day|week|month|season|.*(?:year|date|time|timestamp)s?"
_QUANTITIES = "|".join([_TIMES, *WEIGHT_NAMES[:-1], "count|freq|rating|distance"])
# Columns of names, and the columns of ids that tell apart two vertices of one name (BioGRID, then STRING).
_NAMED_BY: dict[tuple[str, ...], tuple[str, str]] = {
    ("officialsymbolinteractora", "officialsymbolinteractorb"): ("biogrididinteractor{}", "ab"),
    ("officialsymbola", "officialsymbolb"): ("biogridid{} interactor{}", "ab"),
    ("preferrednamea", "preferrednameb"): ("stringid{}", "ab"),
    ("node1", "node2"): ("node{}stringid node{}externalid", "12"),
}
# Neo4j's import files have a type or a space of ids after a name: weight:float, :START_ID(Person).
_NEO4J = re.compile(r".*:((?:START|END)_ID)(?:\((.*)\))?|(.+):(?:int|long|float|double)")
MOST_COLUMNS = 500


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """A name without its case, blanks and punctuation: #Combined_Score is combinedscore."""
    return re.sub(r"[\W_]+", "", name[:200].lower())


def _one_of(pattern: str) -> Callable[[str], bool]:
    """A test of whether a whole name, once squashed, fits the pattern."""
    fits = re.compile(pattern).fullmatch
    return lambda name: bool(fits(squashed(name)))


is_noun = _one_of(rf"(?:{_NOUNS})s?(?:id|name)?")
is_relative = _one_of(rf".*(?:{_RELATIVES}).*")
is_category = _one_of(rf"(?:{_NOUNS}|edge|ncbi)?(?:{_CATEGORIES})(?:id|name)?")
is_time = _one_of(_TIMES)
is_quantity = _one_of(_QUANTITIES)
describes_an_edge = _one_of(f"{_QUANTITIES}|rel|relation(?:ship)?|interaction|predicate")
is_surely_weight = _one_of(".*(?:weight|combinedscore|confidence).*")
is_row_number = _one_of(r"|id|index|unnamed0\d?|row|rowid|no|nr|edge|edgeid|suid|key")
is_total = _one_of(f"(?:grand|row|column|col)?(?:{_TOTALS})|all")


def named_ends(header: Sequence[str], *, sure: bool = False) -> tuple[int, int] | None:
    """The places of the two ends. With `sure`, only names that are hardly ever the labels of an edge count.

    >>> named_ends(["Weight", "ToNodeId", "FromNodeId"]), named_ends(["id", "gene_a", "gene_b"])
    ((2, 1), (1, 2))
    """
    if all(map(str.isdecimal, header)):
        return None
    places = _places(header)
    stems = list(_around_a_stem(places, _ENDS))
    found = _exactly(places, _GENE_SYMBOLS) + _exactly(places, _ENDS)
    found += [pair for pair, stem in stems if not is_property(stem)]
    if not sure:
        sides = _around_a_stem(places, _SIDES)
        found += [pair for pair, stem in sides if _HAS_NOUN.search(stem) and not is_property(stem)]
        found += _exactly(places, f"{_LIKELY_ENDS} u-v i-j s-t")
        found += [pair for pair, stem in _around_a_stem(places, _LIKELY_ENDS) if not is_property(stem)]
    return next(iter(found + [pair for pair, stem in stems if is_category(stem)]), None)


def alike(header: Sequence[str]) -> tuple[int, int] | None:
    """Two names that may also be those of the ends' properties, as lake_a and lake_b or from_type may."""
    places = _places(header)
    found = [pair for pair, stem in _around_a_stem(places, _ENDS) if is_category(stem)]
    sides = _around_a_stem(places, _SIDES)
    found += [pair for pair, stem in sides if not (is_property(stem) or _HAS_NOUN.search(stem))]
    return next(iter(found), None)


def _exactly(places: dict[str, int], words: str) -> list[tuple[int, int]]:
    pairs = (pair.split("-") for pair in words.split())
    return [(places[left], places[right]) for left, right in pairs if left in places and right in places]


def _around_a_stem(places: dict[str, int], words: str) -> Iterator[tuple[tuple[int, int], str]]:
    for left, right in (pair.split("-") for pair in words.split()):
        for name, place in places.items():
            before, word, after = name.partition(left) if name.startswith(left) else name.rpartition(left)
            inside = before and after and not (is_noun(before) and is_noun(after))
            if word and (stem := before + after) and not inside and before + right + after in places:
                yield (place, places[before + right + after]), stem


def series(header: Sequence[str]) -> list[int]:
    """The places of the first names that count up from 0 or 1.

    >>> series(["Name", "Friend 1", "Friend 2", "Age"])
    [1, 2]
    """
    places = _places(header)
    stem = next((name[:-1] for name in places if name[1:].endswith("1") and name[:-1] + "2" in places), None)
    if stem is None:
        return []
    names = (f"{stem}{number}" for number in count(0 if f"{stem}0" in places else 1))
    return [places[name] for name in takewhile(places.__contains__, names)]


def id_columns(header: Sequence[str], ends: tuple[int, int]) -> tuple[int, int] | None:
    """The places of the ids behind the names in `ends`, in the tables that have both."""
    places = _places(header)
    patterns, sides = _NAMED_BY.get(tuple(squashed("".join(header[e : e + 1])) for e in ends), ("", ""))
    for pattern in patterns.split():
        left, right = (pattern.format(side) for side in sides)
        if left in places and right in places:
            return places[left], places[right]
    return None


def named_weight(header: Sequence[str]) -> int | None:
    places = _places(header)
    return next((places[name] for name in WEIGHT_NAMES if name in places), None)


def place_of(name: str, header: Sequence[str]) -> int | None:
    return header.index(name) if name in header else _places(header).get(squashed(name) or "?")


def are_two_kinds(left: str, right: str, *, loops: bool) -> bool:
    """Whether these name two kinds of vertex, as userId and movieId do, and user and friend do not."""
    if (one := _NEO4J.fullmatch(left)) and (other := _NEO4J.fullmatch(right)):
        return one[2] != other[2]
    a, b = (re.sub(r"(?:id|idx|index|no|nr|number|key)?\d*$", "", squashed(name)) for name in (left, right))
    if named_ends([left, right]) or is_relative(a + b) or min(len(a), len(b)) < 3:
        return False
    kinds = loops or bool(_THING.search(a + b)) or squashed(left)[-2:] == squashed(right)[-2:] == "id"
    return kinds and a[:-1] not in b and b[:-1] not in a and a[-4:] != b[-4:]


def is_column_name(name: str) -> bool:
    known = is_noun(name) or is_relative(name) or is_property(name)
    return known or squashed(name) == "role" or bool(_THING.fullmatch(squashed(name)))


def is_id(name: str) -> bool:
    return bool(re.search(r"(?i:(?:^|[\W_])(?:id|no|nr|code|index|year|date|timestamp))$|[a-z]I[Dd]$", name))


def is_credit(text: str) -> bool:
    return bool(re.match(r"(?i)(?:sources?|notes?):(?: |$)", text))


def is_footnote(text: str) -> bool:
    return is_total(text) or bool(
        re.match(r"[*†©]|\(\w\) |(?i:(?:sources?|notes?)\b)|.*:(?: |$)|(?:\S+ ){3}", text)
    )


def is_property(stem: str) -> bool:
    return is_category(stem) or is_quantity(stem)


def _places(header: Sequence[str]) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, name in enumerate(header[:MOST_COLUMNS]):
        typed = _NEO4J.fullmatch(name[:200])
        places.setdefault(squashed(typed[1] or typed[3] if typed else name), place)
    return places
