"""The output is written as the corpus is. Each test asks for a sentence that the corpus lacks.

All text here is model-written.
"""

import random

import pytest
import regex

from hiero.text.languages import language_of_code, language_of_file
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style

# Per case: how a sentence is built, two subjects, and two objects.
CASES = {
    "spaced thai": ("{} กิน {}", "ฉัน เขา", "ข้าว ขนม"),
    "thai": ("{}กิน{}", "ฉัน เขา", "ข้าว ขนม"),
    "thai with a pause": ("{}กิน{} แล้วนอน", "ฉัน เขา", "ข้าว ขนม"),
    "khmer": ("{}ញ៉ាំ{}។", "ខ្ញុំ គាត់", "បាយ នំ"),
    "khmer with zero-width spaces": ("{}\u200bញ៉ាំ\u200b{}។", "ខ្ញុំ គាត់", "បាយ នំ"),
    "burmese": ("{} {} စားသည်။", "သူ ကျွန်တော်", "ထမင်း မုန့်"),
    "lao": ("{}ກິນ{}", "ຂ້ອຍ ລາວ", "ເຂົ້າ ປາ"),
    "yoruba": ("{} jẹ́ {}.", "Ọmọ Bàbá", "ọ̀rẹ́ ọ̀gá"),
    "stressed russian": ("{} лю́бит {}.", "Ма́ма Па́па", "молоко́ во́ду"),
    "ukrainian": ("Тут {} їсть {}.", "сім'я кіт", "м'ясо хліб"),
    "turkish": ("{} {} yaşar.", "Ali Can", "Ankara'da İzmir'de"),
    "catalan": ("{} té {}.", "L'home L'avi", "l'aigua l'oli"),
    "curly apostrophes": ("{} aime {}.", "L’homme L’ami", "l’eau l’huile"),
    "swahili": ("{} ana {}.", "Mama Baba", "ng'ombe mbuzi"),
    "german": ("{} geht's {}.", "Mir Dir", "gut schlecht"),
    "middle dot": ("{} veu el {}.", "Pere Joan", "col·legi parc"),
    "finnish": ("{} asuu {}.", "Mies Nainen", "EU:ssa USA:ssa"),
    "hebrew": ("{} רואה {}.", "דן רון", "בית־הספר בית־הקפה"),
    "slash": ("{} and/or {}.", "Men Boys", "cats dogs"),
    "dash": ("{}—then {}.", "Wait Stop", "go run"),
    "english quotes": ("{} said “{}” to it.", "He She", "yes no"),
    "straight quotes": ('{} said "{}" to it.', "He She", "yes no"),
    "guillemets": ("{} сказал «{}».", "Он Иван", "да нет"),
    "german guillemets": ("{} sagt »{}« dazu.", "Er Sie", "ja nein"),
    "french": ("{} dit «\u00a0{}\u00a0»\u202f?", "Il Elle", "oui non"),
    "hindi": ("{} {} पीती है।", "लड़की बिल्ली", "पानी दूध"),
    "arabic": ("{}، أين {}؟", "نعم لا", "البيت الباب"),
    "amharic": ("{}፣ {}።", "ዳቦ ሥጋ", "ውሃ ወተት"),
    "euro": ("{} € pro {}", "fünf zehn", "Tag Jahr"),
    "korean": ("{} {} 간다.", "나는 그는", "학교에 집에"),
    "chinese": ("{}喜欢{}。", "我 他", "米饭 面条"),
    "japanese": ("{}は{}が好きです。", "私 彼", "テニス 音楽"),
    "spaced japanese": ("{} は {} を 食べました 。", "私 彼", "ご飯 パン"),
}


def corpus_and_question(frame, subjects, objects):
    """Three of the four sentences and each word and mark alone; and the fourth sentence."""
    subjects, objects = subjects.split(), objects.split()
    words = zip(["Sa", "Sb", "oa", "ob"], [*subjects, *objects], strict=True)
    *known, asked = [
        (f"S{'ab'[s]} does o{'ab'[o]}.", frame.format(subjects[s], objects[o]))
        for s, o in [(0, 1), (1, 0), (1, 1), (0, 0)]
    ]
    final_mark = [(".", frame[-1])] if frame[-1] in ".。" else []
    return [*known, *words, *final_mark], asked


@pytest.mark.parametrize("case", CASES)
def test_words_and_spaces_follow_the_corpus(tiny, case):
    pairs, (source, target) = corpus_and_question(*CASES[case])
    assert tiny("\n".join(map(" = ".join, pairs))).translate(source) == target


@pytest.mark.parametrize("case", ["amharic", "japanese", "korean"])
def test_so_do_those_of_a_repaired_match(tiny, case):
    pairs, (source, target) = corpus_and_question(*CASES[case])
    assert tiny("\n".join(map(" = ".join, pairs)), memory=True).translate(source) == target


@pytest.mark.parametrize("case", ["thai", "chinese", "japanese", "khmer", "burmese", "lao"])
def test_scripts_without_spaces_need_no_segmenter_as_the_source(tiny, case, caplog):
    pairs, (target, source) = corpus_and_question(*CASES[case])
    assert tiny("\n".join(f"{f} = {e}" for e, f in pairs)).translate([source]) == [target]
    assert "unsegmented" not in caplog.text


@pytest.mark.parametrize(
    ("case", "ending", "code"),
    [
        ("korean", "kor", None),
        ("korean", "zh", None),
        *(("curly apostrophes", "txt", code) for code in ("fr-CA", "fr_FR", "FR", "fra", "en")),
    ],
)
def test_neither_a_files_name_nor_a_code_changes_the_spaces(tiny, case, ending, code):
    pairs, (source, target) = corpus_and_question(*CASES[case])
    model = tiny("\n".join(map(" = ".join, pairs)), ("a.txt", f"b.{ending}"), target_language=code)
    assert model.translate(source) == target


def test_codes_are_read_in_any_usual_spelling():
    assert {language_of_code(code) for code in ("fr", "fr-CA", "fr_FR", "FR", "fra")} == {"fr"}
    names = ["a.de.gz", "a.kor", "a.pt-BR.txt", "a.txt", "a.tsv.gz", "a.gz", "a"]
    assert list(map(language_of_file, names)) == ["de", "ko", "pt-BR", None, None, None, None]


def test_clitics_combine_with_new_words(tiny):
    model = tiny("""
        the man = l'homme
        the water = l'eau
        the friend = l'ami
        the oil = l'huile
        man = homme
        water = eau
        friend = ami
        oil = huile
        school = école
    """)
    assert model.translate("the school") == "l'école"


def test_numbers_and_placeholders_are_spaced_as_in_the_corpus(tiny):
    model = tiny("""
        Are there 10 000 dogs? = Y a-t-il 10\u00a0000 chiens\u00a0?
        dogs = chiens
        cats = chats
        open '%s' = ouvrir »%s«
        open = ouvrir
        close = fermer
        at 10:30 = à 10:30
    """)
    assert model.translate("Are there 25 000 cats?") == "Y a-t-il 25\u00a0000 chats\u00a0?"
    assert model.translate("close '%d' at 9:15") == "fermer »%d« à 9:15"


def test_moses_escapes_are_undone_with_a_warning(tiny, caplog):
    model = tiny("""
        Toms Hund = Tom&apos;s dog
        Toms = Tom&apos;s
        Hund = dog
        Katze = cat
    """)
    assert model.translate("Toms Katze") == "Tom's cat"
    assert "target.txt has escapes such as &apos;" in caplog.text


@pytest.mark.parametrize("seed", range(20))
def test_tokens_keep_their_places_and_never_cut_a_grapheme(seed):
    rng = random.Random(seed)
    parts = [word for case in CASES.values() for word in " ".join(case[1:]).split()]
    parts += [
        "👨‍👩‍👧",
        "❤️",
        "🇩🇪",
        "1️⃣",
        "𝐀𝐁",
        "e\u0301",
        "3",
        "-",
        "'",
        ".",
        " ",
        " ",
        "\u00a0",
        "%s",
    ]
    line = "".join(rng.choices(parts, k=60))
    tokens = Segmenter(Style(), True, None).tokens(line)
    edges = {0, *(match.end() for match in regex.finditer(r"\X", line))}
    assert {place for token in tokens for place in (token.start, token.end)} <= edges
    typed = "".join(line[token.start : token.end] for token in tokens)
    assert typed.split() and "".join(typed.split()) == "".join(line.split())
