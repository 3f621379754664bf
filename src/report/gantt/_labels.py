"""Shorter forms of names, for bars and rows that cannot hold the whole. Each form keeps what tells its name apart."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

_WORD = re.compile(r"[^\W_]+")
_MOST_WORDS_IN_KEY, _SHORTEST_NUMBER, _SHORTEST_WORD = 3, 3, 4


def labels(names: Iterable[str]) -> dict[str, list[str]]:
    """Each name on one line, then ever shorter forms of it. No shorter form stands for two names."""
    names = list(names)
    lines = [" ".join(name.split()) for name in names]
    cores = _without_shared_words(lines)
    keys = _keys(cores)
    forms = [
        {line, core, key, piece, _with_next_word(core, key), *_abbreviations(core if key == core else "")} - {""}
        for line, core, key, piece in zip(lines, cores, keys, _telling_pieces(keys), strict=True)
    ]
    uses = Counter(form for own in forms for form in own)
    return {
        name: [line, *sorted((f for f in own if uses[f] == 1 and len(f) < len(line)), key=lambda f: (-len(f), f))]
        for name, line, own in zip(names, lines, forms, strict=True)
    }


def own_parts(forms: Sequence[list[str]]) -> list[list[str]]:
    """Only the forms without the words that all names share, so that a column shortens all its names alike."""
    cores = _without_shared_words([own[0] for own in forms])
    return [[form for form in own if len(form) <= len(core)] or own for own, core in zip(forms, cores, strict=True)]


def column(forms: Sequence[list[str]], length: int) -> list[str]:
    """A form of at most this many letters for each name."""
    return [within(own, length) for own in (own_parts(forms) if any(own[0][length:] for own in forms) else forms)]


def within(forms: Sequence[str], length: int) -> str:
    """The longest form of at most this many letters, or else the shortest with its middle left out."""
    form = next((form for form in forms if len(form) <= length), forms[-1])
    return form if len(form) <= length else f"{form[: length // 2]}…{form[-((length - 1) // 2) :]}"


def _shared_length(sequences: Sequence[Sequence[str]]) -> int:
    """Of the beginning that all have in common."""
    return len(list(takewhile(lambda items: len(set(items)) == 1, zip(*sequences, strict=False))))


def _without_shared_words(lines: list[str]) -> list[str]:
    """Without the words with which all begin or end. Every line keeps at least one word."""
    matches = [list(_WORD.finditer(line)) for line in lines]
    words = [[match[0] for match in own] for own in matches]
    spare = min(map(len, words)) - 1
    if len(lines) < 2 or spare < 1:
        return lines
    head = min(spare, _shared_length(words))
    tail = min(spare - head, _shared_length([own[::-1] for own in words]))
    return [
        line[own[head].start() if head else 0 : own[-1 - tail].end() if tail else None]
        for line, own in zip(lines, matches, strict=True)
    ]


def _phrases(line: str) -> Iterator[tuple[tuple[bool, int, int], str]]:
    """Runs of a few words, each with its rank as a key. An order's number ranks first, then the earliest words."""
    words = list(_WORD.finditer(line))
    for first in range(len(words)):
        for last in range(first, min(first + _MOST_WORDS_IN_KEY, len(words))):
            is_number = all(any(map(str.isdigit, word[0])) for word in words[first : last + 1])
            rank = (False, first, last) if is_number else (True, last - first, first)
            yield rank, line[words[first].start() : words[last].end()]


def _keys(lines: list[str]) -> list[str]:
    """Of each line, a phrase that no other has."""
    phrases = [sorted(_phrases(line)) for line in lines]
    uses = Counter(phrase for own in phrases for phrase in {phrase for _, phrase in own})
    return [next((p for _, p in own if uses[p] == 1), line) for line, own in zip(lines, phrases, strict=True)]


def _with_next_word(line: str, key: str) -> str:
    found = re.search(rf"(?<![^\W_]){re.escape(key)}[\W_]+[^\W_]+", line) if key != line else None
    return found[0] if found else key


def _telling_pieces(keys: list[str]) -> Iterator[str]:
    """The last digits of a number, and of a word the letters at which it parts from the most similar one."""
    numbers = {key for key in keys if key[-1:].isdigit()}
    lengths = range(_SHORTEST_NUMBER, max(map(len, keys)))
    digits = next((count for count in lengths if len({key[-count:] for key in numbers}) == len(numbers)), 0)
    ordered = sorted(keys)
    place = {key: index for index, key in enumerate(ordered)}
    for key in keys:
        if len(key) <= _SHORTEST_WORD and not key.isdigit():
            yield key
        elif key in numbers:
            yield key[-digits:].lstrip(" -/._")
        else:
            neighbours = ordered[max(0, place[key] - 1) : place[key] + 2]
            shared = max((_shared_length([key, other]) for other in neighbours if other != key), default=0)
            first = 0 if shared < _SHORTEST_WORD else min(shared, len(key) - 2)
            last = first + _SHORTEST_WORD
            yield "…" * (first > 0) + key[first:last] + "…" * (last < len(key))


def _abbreviations(line: str) -> list[str]:
    """For a name that only all its words together tell apart, as with Pump red, Pump blue and Valve red."""
    words = _WORD.findall(line)
    cut = [[word[:count] if word.isalpha() else word for word in words] for count in (3, 1)]
    return [" ".join(cut[0]), "".join(cut[1])] if len(words) > 1 else []
