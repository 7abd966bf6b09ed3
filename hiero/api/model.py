"""A trained model, as programs use it."""

from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import TYPE_CHECKING, overload

from hiero.api.front import Front
from hiero.base.lines import Lines, PathLike, require_same_length
from hiero.base.settings import InputFormat, Resources
from hiero.formats.glossaries import Entries
from hiero.models.grammar.rule import Example, Rule
from hiero.models.lessons.lesson import Lesson
from hiero.text.segments.draft import Draft
from hiero.text.segments.matches import NO_CONTEXT
from hiero.translation.features.user import UserFeatures
from hiero.translation.model_folder.manifest import Manifest, read_manifest
from hiero.translation.model_folder.opening import open_teacher, open_translator
from hiero.translation.output.drafts import draft_text
from hiero.translation.teaching import Teacher
from hiero.translation.translator import Translator

if TYPE_CHECKING:
    from hiero.translation.documents.summary import DraftedFile, DraftedFolder


class Model(Front):
    """A trained translator, from `hiero.load` or `hiero.train`. Safe to share between threads."""

    def __init__(self, folder: Path, manifest: Manifest, translator: Translator) -> None:
        self._folder, self._manifest, self._translator = folder, manifest, translator

    @property
    def languages(self) -> tuple[str | None, str | None]:
        """The source's and the target's code, where known."""
        return self._manifest.text.languages

    @overload
    def translate(self, text: str, *, glossary: Entries | None = None) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def translate(self, text: Iterable[str], *, glossary: Entries | None = None) -> list[str]: ...
    def translate(
        self, text: str | Iterable[str], *, glossary: Entries | None = None
    ) -> str | list[str]:
        """Translate a string, line by line, or each of several lines."""
        if not isinstance(text, str):
            return list(self.translate_all(text, glossary=glossary))
        if "\n" in text or self.takes_trees:
            return "\n".join(self.translate_all(text.split("\n"), glossary=glossary))
        return self._translator.translate(text, self._translator.glossary(glossary))

    def translate_all(
        self,
        lines: Iterable[str],
        *,
        glossary: Entries | None = None,
        trees: PathLike | None = None,
        resources: Resources | None = None,
    ) -> Iterator[str]:
        """One line out per line in, on all cores, each as soon as it is ready.

        A model with preordering takes trees in place of the lines, or beside them in `trees`.
        """
        translator = self._translator
        terms = translator.glossary(glossary)
        for kbest in translator.decode_all(lines, 1, terms, trees, resources):
            yield translator.finish(kbest)

    def draft(self, text: str, *, glossary: Entries | None = None) -> Draft:
        """A translation with its confidence, its unknown and its doubtful words, and its notes."""
        return draft_text(self._translator, text, self._translator.glossary(glossary))

    def translate_file(
        self,
        path: PathLike,
        output: PathLike,
        *,
        glossary: Entries | None = None,
        overwrite: bool = False,
        redo_fuzzy: bool = False,
        existing: PathLike | None = None,
        columns: str | None = None,
        report: bool | None = None,
        resources: Resources | None = None,
    ) -> "DraftedFile":
        """Translate a document, or fill in what a file of two languages lacks.

        With `redo_fuzzy`, entries that are fuzzy or need review are translated again too.
        `existing` is a translation of an app's strings, to be completed. `columns` are a table's,
        as in "B,C". `report` says whether to write a review report; by default the format does.
        """
        from hiero.translation.documents.job import Job

        terms, own = self._translator.glossary(glossary), resources or Resources()
        job = Job(self._translator, terms, own, overwrite, redo_fuzzy, columns, report)
        return job.translate_file(Lines(path), output, existing)

    def translate_folder(
        self,
        path: PathLike,
        output: PathLike,
        *,
        glossary: Entries | None = None,
        overwrite: bool = False,
        redo_fuzzy: bool = False,
        existing: PathLike | None = None,
        columns: str | None = None,
        report: bool | None = None,
        resources: Resources | None = None,
    ) -> "DraftedFolder":
        """Translate a folder's documents as `translate_file` does, and copy its other files.

        A file that fails raises nothing: it is listed in the result, and the work goes on.
        """
        from hiero.translation.documents.job import Job

        terms, own = self._translator.glossary(glossary), resources or Resources()
        job = Job(self._translator, terms, own, overwrite, redo_fuzzy, columns, report)
        return job.translate_folder(Path(path), Path(output), Path(existing) if existing else None)

    def examples(self, rule: Rule, limit: int = 3) -> list[Example]:
        """Sentence pairs that a rule comes from. A model with a stored grammar knows none."""
        return self._translator.system.rules.examples(rule, limit)

    def _teacher(self) -> Teacher:
        return open_teacher(self._folder, self._manifest, self._translator)

    @overload
    def learn(self, source: str, target: str) -> Lesson: ...  # type: ignore[overload-overlap]
    @overload
    def learn(self, source: Iterable[str], target: Iterable[str]) -> list[Lesson]: ...
    def learn(
        self, source: str | Iterable[str], target: str | Iterable[str]
    ) -> Lesson | list[Lesson]:
        """Teach a sentence pair, or each of several. They are on disk when this returns.

        Of several, those with an empty side or too many words are skipped with a warning.
        """
        if isinstance(source, str) and isinstance(target, str):
            return self._teacher().teach(source, target)
        if isinstance(source, str) or isinstance(target, str):
            raise TypeError("expected two strings, or two lists of them")
        sources, targets = list(source), list(target)
        require_same_length({"the source": len(sources), "the target": len(targets)})
        pairs = zip(sources, targets, repeat(NO_CONTEXT))
        return self._teacher().teach_all(pairs, lambda index: ("the pairs", index + 1))

    @property
    def lessons(self) -> list[Lesson]:
        """What it has been taught, by any process, oldest first."""
        rules = self._translator.system.parts.teachable_rules
        return [entry.lesson for entry in rules.taught().lessons] if rules else []

    def forget(self, *numbers: int) -> None:
        """Take lessons back. An earlier lesson with the same source then counts again."""
        self._teacher().journal.forget(numbers)


def load(
    path: PathLike,
    *,
    fast: bool = False,
    memory: bool = True,
    exact_terms: bool = False,
    input_format: InputFormat = "text",
    user_features: UserFeatures = (),
) -> Model:
    """Open a model folder. Nothing in it is run or unpickled.

    With `fast` the model leaves out its network, and has the weights that were tuned for that.
    Without `memory` it neither recalls nor repairs the corpus's translations; lessons still count.
    With `exact_terms` a glossary's terms are written as listed, and never in another form.
    With `input_format="plf"`, a line to translate may be a lattice. A model that was trained with
    features of your own needs them as `user_features`: objects, or Python files that define them.
    """
    folder, manifest = Path(path), read_manifest(Path(path), fast, memory)
    translator = open_translator(folder, manifest, input_format, user_features, exact_terms)
    return Model(folder, manifest, translator)
