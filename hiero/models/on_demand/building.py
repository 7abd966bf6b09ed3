"""From an aligned corpus to its index, and from an index to a whole grammar."""

from pathlib import Path
from typing import cast

from hiero.base import memory_needs
from hiero.base.lines import PathLike
from hiero.base.settings import Resources
from hiero.engines.extract import smoothing
from hiero.engines.extract.chiang import scoring
from hiero.engines.extract.on_demand import indexing, suffixes
from hiero.models.array_files import packed_words, unpacked_words
from hiero.models.extraction.aligned import AlignedCorpus
from hiero.models.extraction.storing import THINNED_BYTES_PER_OCCURRENCE, planned_job, write_grammar
from hiero.models.on_demand.origins import Origins
from hiero.models.on_demand.storage import IndexFile, read_index, write_index
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.segments.segment import UNMATCHED

# These trade size for speed, and change no rule.
_FREQUENT_RUN = 500  # occurrences above which a run of words is not searched for
_WORDS_A_RUN = 5000  # in a large corpus, a run must also be one in so many words
_FREQUENT_SIDE = 20  # occurrences above which a source side's rules are stored


def index_corpus(
    aligned: AlignedCorpus, origins: Origins, output: Path, resources: Resources
) -> int:
    """Write a corpus's index, and return how many rules it stands for."""
    tokens, depth = aligned.corpus.source.tokens, aligned.limits.max_symbols
    array = suffixes.build_suffix_array(
        tokens, depth, max(_FREQUENT_RUN, len(tokens) // _WORDS_A_RUN)
    )
    need = memory_needs.indexing(aligned.word_count, aligned.pruning.min_gapped_seen)
    size = THINNED_BYTES_PER_OCCURRENCE
    with planned_job(aligned, output, size, need, resources) as (job, run, _):
        index, rules = indexing.build_index(job, run, array, _FREQUENT_SIDE)
    source_words, target_words = aligned.words
    # A lesson may bring the word that no rule may write, and the search needs its id beforehand.
    words = packed_words(source_words), packed_words({**target_words, UNMATCHED: 0})
    features = scoring.feature_names(aligned.corpus)
    write_index(output, IndexFile(index, features, aligned.smoothing, *words, origins))
    return rules


def write_whole_grammar(path: PathLike, output: Path, resources: Resources) -> None:
    """Store all the rules that an index stands for."""
    content = read_index(path)
    source, target = (
        Vocabulary((word, at) for at, word in enumerate(unpacked_words(data)))
        for data in (content.source_words, content.target_words)
    )
    index, method = content.rules, cast(smoothing.Method, content.smoothing)
    aligned = AlignedCorpus(
        index.corpus, (source, target), index.limits, index.pruning, method, index.log_syntax
    )
    write_grammar(aligned, output, resources)
