"""Whether a word such as "bin" or "end" is a heading or a variable.

Modelling tools let their users choose these names. Mostly the next token decides. In a list of names, where
it cannot, the layout does.
"""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from enum import Enum, auto

from localbranch.formats.lp.tokens import Tokens
from localbranch.formats.words import quoted


class Section(Enum):
    MINIMIZE = auto()
    MAXIMIZE = auto()
    ROWS = auto()
    CUTS = auto()
    BOUNDS = auto()
    GENERAL = auto()
    BINARY = auto()
    SEMICONTINUOUS = auto()
    SOS = auto()
    END = auto()
    UNSUPPORTED = auto()


_SPELLINGS = {
    Section.MINIMIZE: "min, minimize, minimise, minimum, minimization, minimisation",
    Section.MAXIMIZE: "max, maximize, maximise, maximum, maximization, maximisation",
    Section.ROWS: "subject to, such that, st, s.t., st., s.t, lazy constraints",
    Section.CUTS: "user cuts",
    Section.BOUNDS: "bounds, bound",
    Section.GENERAL: "general, generals, gen, integer, integers, int",
    Section.BINARY: "binary, binaries, bin",
    Section.SEMICONTINUOUS: "semi-continuous, semi, semis",
    Section.SOS: "sos",
    Section.END: "end",
    Section.UNSUPPORTED: (
        "general constraints, general constraint, gencons, genconstrs, pwlobj, pwl, scenario, "
        "multi-objectives, multi-objective"
    ),
}
_SECTIONS = {word.encode(): section for section, words in _SPELLINGS.items() for word in words.split(", ")}
KEYWORDS = frozenset(heading.split()[0] for heading in _SECTIONS)
LISTS = (Section.GENERAL, Section.BINARY, Section.SEMICONTINUOUS)
SENSES = (Section.MINIMIZE, Section.MAXIMIZE)

_SIGNED_BOUND = re.compile(rb"(?:[+-][1i]|s)[<>=][nkif]")
_LISTED = re.compile(rb"[nkif]*+")
_STATEMENT = re.compile(rb"[L1s+-]|[nkif][<>=+s-]|[nkif]f")  # what no list of names goes on with


def begins_lp(word: bytes) -> bool:
    word = word.lower().partition(b":")[0]
    return word in (b"subject", b"such") or _SECTIONS.get(word) in (*SENSES, Section.ROWS)


@dataclass(frozen=True)
class Heading:
    section: Section
    start: int
    end: int


class Headings:
    """Each method gives the heading that begins at a token, or None if none does."""

    def __init__(self, tokens: Tokens, tidy: bool) -> None:
        self._tokens, self._kinds, self._tidy = tokens, tokens.kinds, tidy
        self._indents: bool | None = None

    def spelled(self, at: int) -> Heading | None:
        """By the words alone."""
        tokens = self._tokens
        if self._kinds[at] != ord("k") and at > 0:
            return None
        word, following = (tokens.word(each).lower().removesuffix(b":") for each in (at, at + 1))
        if (pair := word + b" " + following) in _SECTIONS and not tokens.begins_line(at + 1):
            # Gurobi may put a level of laziness behind the heading.
            level = word == b"lazy" and self._kinds[at + 2] == ord("1") and tokens.begins_line(at + 3)
            return Heading(_SECTIONS[pair], at, at + 2 + (level and not tokens.begins_line(at + 2)))
        if pair in (b"subject to", b"such that"):
            return Heading(Section.ROWS, at, at + 2)
        return Heading(_SECTIONS[word], at, at + 1) if word in _SECTIONS else None

    def in_objective(self, at: int) -> Heading | None:
        """At its very start or after a number, where both a variable and the next section may follow."""
        tokens, heading = self._tokens, self.spelled(at)
        if heading is None or heading.end > at + 1:
            return heading
        following, alone = self.spelled(at + 1), tokens.begins_line(at + 1)
        if following and following.section is Section.ROWS and self._kinds[at + 2] not in b"<>=":
            return None
        if self._kinds[at + 1] in b"+-s":
            opens = heading.section in (Section.ROWS, Section.BOUNDS)
            return heading if opens and alone and tokens.begins_line(at) else None
        return heading if tokens.begins_line(at) or not alone or at + 1 == tokens.count else None

    def before_row(self, at: int) -> Heading | None:
        heading = self.spelled(at)
        if heading is None or heading.end > at + 1:
            return heading
        if heading.section is Section.BOUNDS and _SIGNED_BOUND.match(self._kinds, at + 1):
            return heading
        if heading.section in (Section.ROWS, Section.END) and self._tokens.begins_line(at + 1):
            return heading
        return None if self._kinds[at + 1] in b"+-s<>=" else heading

    def before_bound(self, at: int, is_variable: bytearray) -> Heading | None:
        tokens = self._tokens
        if self._kinds[at : at + 2] == b"kf" and not tokens.begins_line(at + 1):
            # In "General free", the variable may be either word.
            listed = is_variable[int(tokens.values[at + 1])] and not is_variable[int(tokens.values[at])]
            return self.spelled(at) if listed and not tokens.is_indented(at) else None
        heading = self.spelled(at)
        ends = heading and heading.section is Section.END and tokens.begins_line(at + 1)
        return None if self._kinds[at + 1] in b"<>=" and not ends else heading

    def in_list(self, at: int, current: Heading, is_variable: bytearray) -> Heading | None:
        """In the list of names under the `current` heading."""
        tokens, heading = self._tokens, self.spelled(at)
        if heading is None:
            return None
        known, word = is_variable[int(tokens.values[at])], tokens.word(at)
        aligned = tokens.begins_line(at) and tokens.is_indented(at) == tokens.is_indented(current.start)
        inline = not tokens.begins_line(current.end)  # as in "Binary x y"
        same_case = _case(word) == _case(tokens.word(current.start))
        if heading.section is Section.END and heading.end == tokens.count:
            return None if known and not (aligned and same_case) and not inline else heading
        if heading.section not in LISTS and _STATEMENT.match(self._kinds, heading.end):
            return heading if not known or (aligned and self._kinds[heading.end + 1] != ord("f")) else None
        if not known:  # a heading, or else a variable that is in no row
            alone = tokens.begins_line(at) and tokens.begins_line(heading.end)
            if inline or (aligned and (alone or at > current.end or not self._tidy)):
                return heading
            return heading if not self._tidy and (same_case or alone) else None
        if not aligned:
            return None
        if self._indents_names(current):
            return heading
        same_style = same_case and _is_plural(word) == _is_plural(tokens.word(current.start))
        may_be_heading = heading.section in LISTS and heading.section is not current.section
        if may_be_heading and (inline or (same_style and at > current.end)):
            raise tokens.error(at, f"{quoted(word)} may be a heading or the variable of that name; rename it")
        return None

    def _indents_names(self, current: Heading) -> bool:
        """Whether the lists from here on set their names off from their headings."""
        if self._indents is None:
            tokens, rest = self._tokens, _LISTED.match(self._kinds, current.end)
            assert rest
            indented = tokens.is_indented(current.start)
            self._indents = tokens.has_line(current.end, rest.end() - 1, not indented) or (
                self._kinds.find(b"n", current.end, rest.end()) < 0 and tokens.is_indented(1) != indented
            )
        return self._indents

    def misspelt(self, at: int) -> str:
        """The heading that the word which begins a line looks like, if any."""
        if self._kinds[at] not in b"nk" or not self._tokens.begins_line(at):
            return ""
        words = [self._tokens.word(at)[:40].lower()]
        if not self._tokens.begins_line(at + 1):
            words.append(words[0] + b" " + self._tokens.word(at + 1)[:40].lower())
        known = [heading.decode() for heading in _SECTIONS if len(heading) > 4]
        for word in reversed(words):
            if nearest := get_close_matches(word.decode(errors="replace"), known, n=1, cutoff=0.8):
                return nearest[0].title()
        return ""


def _case(word: bytes) -> tuple[bool, bool]:
    return word[:1].isupper(), word.isupper()


def _is_plural(word: bytes) -> bool:
    return word.lower().endswith(b"s")
