"""Frequent pieces of words, by byte pair encoding (Sennrich et al. 2016), from SentencePiece."""

import io
from collections.abc import Mapping

import sentencepiece

LONGEST = 40  # letters of a word that are looked at
_WORD_START = "\u2581"
_WORDS_PER_PIECE, FEWEST_PIECES, _MOST_PIECES = 45, 300, 8000


def pieces_for(words: int) -> int:
    """Choose how many pieces to learn from a text of so many words."""
    return min(max(words // _WORDS_PER_PIECE, FEWEST_PIECES), _MOST_PIECES)


def learn_pieces(counts: Mapping[str, int], size: int) -> bytes:
    """Learn a model from word counts. It has a piece for each letter, and up to `size` more."""
    model, letters = io.BytesIO(), set().union(*counts)
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=(f"{word[:LONGEST]}\t{count}" for word, count in counts.items()),
        input_format="tsv",
        model_writer=model,
        model_type="bpe",
        vocab_size=size + len(letters),
        hard_vocab_limit=False,
        character_coverage=1.0,
        max_sentencepiece_length=LONGEST,
        normalization_rule_name="identity",
        split_by_unicode_script=False,
        split_by_number=False,
        bos_id=-1,
        eos_id=-1,
        num_threads=1,
        minloglevel=2,
    )
    return model.getvalue()


class Pieces:
    def __init__(self, model: bytes) -> None:
        self._processor = sentencepiece.SentencePieceProcessor(model_proto=model)

    def of(self, word: str) -> list[str]:
        """Cut a word into pieces that make it up exactly."""
        if len(word) > LONGEST or not word.isprintable():
            return [word]
        found = self._processor.encode(word, out_type=str)
        pieces = list(filter(None, (piece.removeprefix(_WORD_START) for piece in found)))
        return pieces if "".join(pieces) == word else [word]
