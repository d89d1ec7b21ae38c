"""Tell from a header's names which columns hold the ends of the edges."""

import re

# In order of trust, since a table with a source and a target may also have a start and an end.
_SURE_ENDS = (
    ("source|src", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("origin|orig", "dest|destination"),
)
# These may also be an edge between two words.
_WORD_ENDS = (
    ("source|src", "sink"),
    ("sender", "receiver|recipient"),
    ("tail", "head"),
    ("parent", "child"),
    ("subject", "object"),
    ("row", "col|column"),
    ("start", "end"),
)
# These are as likely to be vertices, so they never prove that a row is a header.
_SHORT_ENDS = (("u", "v"), ("i", "j"), ("a", "b"))
_MOST_COLUMNS = 2000
_FILLER = "(?:node|vertex|id|name|label|user|index)"
_NUMBERED = re.compile(r"([a-z]{1,30}?)(?:1|a)")
_ROLE = re.compile(
    r"(?:node|vertex|name|person|user|friend|follower|followee|neighbou?r|actor|movie|film|author"
    r"|paper|item|product|customer|student|school|worker|job|task|gene|protein|left|right)s?(?:id)?"
)
_KNOWN_STEM = re.compile(rf"{_ROLE.pattern}|{_FILLER}{{1,2}}|v|var|col|column")
_NEVER_AN_END = re.compile(r"weight|cost|label|time(?:stamp)?|date")
_ATTRIBUTE = re.compile(
    r"|unnamed\d*|(?:edge)?(?:id|index|no|key|label|type)|weight|w|value|cost|time(?:stamp)?|date"
)


def named_ends(row: list[str]) -> tuple[int, int] | None:
    """Find columns named like source and target, or like node1 and node2."""
    names = _plain(row)
    return _find_pair(names, _SURE_ENDS + _WORD_ENDS) or _numbered_pair(names)


def has_sure_ends(row: list[str]) -> bool:
    """Whether it has names that vertices seldom bear: gene1 and gene2, but not BRCA1 and BRCA2."""
    names = _plain(row)
    known = [name for name in names if _KNOWN_STEM.fullmatch(name[:-1])]
    return bool(_find_pair(names, _SURE_ENDS) or _numbered_pair(known))


def has_source_and_target(row: list[str]) -> bool:
    return _find_pair(_plain(row), _SURE_ENDS[:1]) is not None


def has_word_ends(row: list[str]) -> bool:
    """Whether it has names such as head and tail, which suit columns and vertices alike."""
    return _find_pair(_plain(row), _WORD_ENDS) is not None


def likely_ends(row: list[str]) -> tuple[int, int]:
    """Choose for a header without telling names: the first two columns that are no attributes."""
    names = _plain(row)
    others = [i for i, name in enumerate(names) if not _ATTRIBUTE.fullmatch(name)]
    first_two = (others[0], others[1]) if len(others) > 1 else (0, 1)
    return _find_pair(names, _SHORT_ENDS) or first_two


def are_roles(row: list[str]) -> bool:
    """Whether the row starts with two kinds of vertex, such as user and item."""
    return len(row) > 1 and all(map(_ROLE.fullmatch, _plain(row[:2])))


def is_never_an_end(field: str) -> bool:
    return _NEVER_AN_END.fullmatch(_plain([field])[0]) is not None


def stem(field: str) -> str:
    """Give what node1, Node_2 and node have in common."""
    return _plain([field])[0].rstrip("0123456789")


def _plain(row: list[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", field.casefold()) for field in row[:_MOST_COLUMNS]]


def _find_pair(names: list[str], pairs: tuple[tuple[str, str], ...]) -> tuple[int, int] | None:
    for pair in pairs:
        for form in ("(?:{0})", "{1}?(?:{0}){1}{{0,2}}"):
            source, target = (
                [i for i, name in enumerate(names) if re.fullmatch(form.format(end, _FILLER), name)]
                for end in pair
            )
            if source and target:
                return source[0], target[0]
    return None


def _numbered_pair(names: list[str]) -> tuple[int, int] | None:
    column = {name: i for i, name in enumerate(names)}
    for i, name in enumerate(names):
        if match := _NUMBERED.fullmatch(name):
            partner = match[1] + ("2" if name.endswith("1") else "b")
            if partner in column and (name.endswith("1") or len(name) > 4):
                return i, column[partner]
    return None
