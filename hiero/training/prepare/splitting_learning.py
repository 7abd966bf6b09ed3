"""Learning where a corpus's words end, from its lines before they are split."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import regex

from hiero.base.errors import log
from hiero.text.corpus.parallel import Parallel
from hiero.text.raw.access_keys import MARKERS, marked_word
from hiero.text.raw.segmenter import unescaped
from hiero.text.raw.verbatim import DOUBTFUL, find_doubtful
from hiero.text.raw.words import Splitting, normalized
from hiero.text.segments.scripts import is_presegmented

_SAMPLE = 100_000  # lines
# A word, its full stop if the line goes on after that, and whether it goes on in lower case.
_WORD = regex.compile(
    r"([\p{L}\p{M}]++(?:['\u2019][\p{L}\p{M}]++)*+)(\.(?= \w)(?= ([\p{Ll}\d]))?)?"
)
_CLITIC_HOSTS, _LONGEST_CLITIC = 3, 7
_ABBREVIATED, _LONGEST_ABBREVIATION = 0.9, 5  # a share of a word's uses, and letters
_MARKED_PAIRS = 0.002  # the share of pairs that shows access keys to be a habit
_LEAST_TRANSLATED = 5  # texts of a doubtful shape that show it to be prose


def _clitics(words: set[str]) -> frozenset[str]:
    """Find the clitics: parts before or after an apostrophe that go with several whole words."""
    halves = [word.split("'") for word in words if word.count("'") == 1]
    firsts, seconds = (Counter(pair[side] for pair in halves) for side in (0, 1))
    hosts = Counter[str]()
    for first, second in halves:
        # The clitic is the half that combines more freely.
        is_first = firsts[first] > seconds[second]
        clitic, host = (f"{first}'", second) if is_first else (f"'{second}", first)
        hosts[clitic] += len(host) > 1 and host in words and len(clitic) <= _LONGEST_CLITIC
    return frozenset(clitic for clitic, count in hosts.items() if count >= _CLITIC_HOSTS)


def _abbreviations(uses: Counter[tuple[str, str, str]]) -> frozenset[str]:
    """Short words that nearly always have a full stop, and do not end their lines."""
    total, stopped, before_lower = Counter[str](), Counter[str](), Counter[str]()
    for (typed, stop, lower), count in uses.items():
        word = normalized(typed)
        total[word] += count
        stopped[word] += count * bool(stop)
        before_lower[word] += count * bool(lower)
    return frozenset(
        word
        for word, count in stopped.items()
        if len(word) <= _LONGEST_ABBREVIATION
        and count >= _ABBREVIATED * total[word]
        and (count >= 3 or (before_lower[word] and len(word) < _LONGEST_ABBREVIATION))
    )


def learn_splitting(name: str, lines: Sequence[str]) -> Splitting:
    """Learn what one language's text shows by itself."""
    text = "\n".join(lines)
    # A text about markup may name the escape, but then it has plain apostrophes too.
    escaped = text.count("&apos;") > text.count("'") + text.count('"')
    if escaped:
        log.warning(
            "%s has escapes such as &apos;, as Moses' tokeniser writes them; they are read as the "
            "marks that they stand for. Text as it was typed gives better output",
            name,
        )
    uses = Counter(_WORD.findall(unescaped(text) if escaped else text))
    words = {normalized(word).lower() for word, _, _ in uses}
    return Splitting(_clitics(words), _abbreviations(uses), escaped=escaped)


def _access_marker(source: Sequence[str], target: Sequence[str]) -> str:
    """The marker of the corpus's access keys, or "" if it has too few.

    Unlike a name such as _private, a word with an access key changes in translation.
    """
    counts = Counter[str]()
    for marker in MARKERS:
        for pair in zip(source, target, strict=True):
            if marker in pair[0] and marker in pair[1]:
                one, other = (marked_word(line, marker) for line in pair)
                if one and other and one[0] != other[0] and not (one[1] and other[1]):
                    counts[marker] += 1
    marker, count = max(counts.items(), key=lambda entry: entry[1], default=("", 0))
    return marker if count >= _MARKED_PAIRS * len(source) else ""


def _is_prose(shape: str, sources: Sequence[str], targets: Sequence[str]) -> bool:
    """Whether texts of a doubtful shape are more often translated than copied."""
    if len(find_doubtful(shape, "\n".join(sources))) < _LEAST_TRANSLATED:
        return False
    pairs = zip(sources, targets, strict=True)
    copied = Counter(
        one in target for source, target in pairs for one in find_doubtful(shape, source)
    )
    return copied[False] >= max(_LEAST_TRANSLATED, copied[True])


def learn_splittings(corpus: Parallel) -> tuple[Splitting, Splitting]:
    """Learn the `Splitting` of the source side, and that of the target side."""
    step = len(corpus.source) // _SAMPLE + 1
    sources, targets = corpus.source[::step], corpus.target[::step]
    marker = _access_marker(sources, targets)
    prose = frozenset(shape for shape in DOUBTFUL if _is_prose(shape, sources, targets))
    source = replace(
        learn_splitting(corpus.source_name, sources), access_marker=marker, prose=prose
    )
    target = replace(
        learn_splitting(corpus.target_name, targets), access_marker=marker, prose=prose
    )
    # Input may be spaced either way, so only the target side is held to the corpus's habit.
    presegmented = is_presegmented("\n".join(targets))
    return source, replace(target, presegmented=presegmented, space_tokens=not presegmented)
