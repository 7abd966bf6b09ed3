"""The models that a server has, and choosing one by its languages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from werkzeug.exceptions import BadRequest, Forbidden

from hiero.base.errors import HieroError
from hiero.base.pauses import pause
from hiero.models.lessons.lesson import Lesson
from hiero.text.languages import LanguagePair, language_of_code, normal_code, same_language
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.translation.teaching import Teacher
from hiero.translation.translator import Translator

UNDETERMINED = "und"  # ISO 639's code for a language that is not known
AUTO = "auto"
_SAMPLE = 2000  # letters that tell a text's language


@dataclass(frozen=True, eq=False)
class ServedModel:
    folder: Path  # absolute
    translator: Translator
    terms: Glossary
    teacher: Teacher | None

    @property
    def languages(self) -> LanguagePair:
        return self.translator.codec.languages

    @property
    def codes(self) -> tuple[str, str]:
        return self.languages[0] or UNDETERMINED, self.languages[1] or UNDETERMINED

    def require_teacher(self) -> Teacher:
        if self.teacher is None:
            raise Forbidden("learning is off; start the server with --learn")
        return self.teacher

    def lessons(self) -> list[Lesson]:
        rules = self.translator.system.parts.teachable_rules
        return [one.lesson for one in rules.journal.lessons()] if rules and rules.journal else []

    def edition(self) -> str:
        """Name what it knows now. Numbers are never used twice, so any change gives a new name."""
        numbers = [lesson.number for lesson in self.lessons()]
        return f"{len(numbers)}:{sum(numbers)}:{max(numbers, default=0)}"

    def check(self) -> None:
        """Raise `StorageError` if its lessons are damaged, or if it should learn and cannot."""
        self.lessons()
        if self.teacher:
            self.teacher.journal.check_writable()

    def known_share(self, text: str, side: int) -> int:
        """Tell the percentage of a text's words that the model knows in its source or target."""
        codec = self.translator.codec
        rules = self.translator.system.rules
        line = " ".join(text[:_SAMPLE].split())
        pause()
        segment = codec.target_segment(line) if side else codec.segment(line, NO_TERMS)
        words = [
            one.word
            for one in segment.tokens
            if not one.verbatim and any(map(str.isalpha, one.word))
        ]
        is_known = rules.target_ids.__contains__ if side else rules.has_rule
        return round(100 * sum(map(is_known, words)) / len(words)) if words else 0


def _fit(asked: str | None, served: str | None) -> int:
    """Judge a code: 0 if it is another language. Any region will do, but the same one is better."""
    if asked is None or served is None:
        return 1
    return (
        3
        if normal_code(asked) == normal_code(served)
        else 2 * (asked == served or same_language(asked, served))
    )


class Models:
    def __init__(self, models: Sequence[ServedModel]) -> None:
        self.all = list(models)
        for place, model in enumerate(models):
            if twin := next((one for one in models[:place] if one.codes == model.codes), None):
                pair = " to ".join(model.codes)
                raise HieroError(
                    f"{twin.folder} and {model.folder} both translate {pair}; serve one of them"
                )

    def fitting(self, source: str | None, target: str | None) -> list[ServedModel]:
        """List the models for some languages, the best first. None stands for any."""
        fits = {
            one: (_fit(source, one.languages[0]), _fit(target, one.languages[1]))
            for one in self.all
        }
        return sorted((one for one in fits if all(fits[one])), key=lambda one: -sum(fits[one]))

    def chosen(self, source: str | None, target: str | None, text: str = "") -> ServedModel:
        """Choose a model. For the source `auto`, take the one that knows most of the text."""
        is_auto = source is not None and source.lower() == AUTO
        if not (found := self.fitting(None if is_auto else source, target)):
            name, asked = (
                ("target", target) if is_auto or self.fitting(source, None) else ("source", source)
            )
            pairs = ", ".join(" to ".join(one.codes) for one in self.all)
            owner = "this server" if self.all[1:] else "this model"
            raise BadRequest(f"{name} {asked!r:.40} is not supported; {owner} translates {pairs}")
        return (
            max(found, key=lambda one: one.known_share(text, 0))
            if is_auto and found[1:]
            else found[0]
        )

    def pairs(self) -> Iterator[tuple[list[str], list[str]]]:
        """Yield each model's codes on both sides: as it has them, and without a region."""
        for model in self.all:
            source, target = (
                list(dict.fromkeys([code, language_of_code(code) or code])) for code in model.codes
            )
            yield source, target

    def detected(self, text: str) -> list[tuple[int, str]]:
        """List the served languages by the share of a text's words that are known in them."""
        shares: dict[str, int] = {}
        for side in range(2):
            for model in self.all:
                code = model.codes[side]
                shares[code] = max(shares.get(code, 0), model.known_share(text, side))
        return sorted(((share, code) for code, share in shares.items()), key=lambda one: -one[0])
