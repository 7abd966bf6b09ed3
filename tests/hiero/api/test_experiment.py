import csv
import json

import pytest

import hiero
from hiero.api.demo import write_corpus
from tests.helpers import read, run, write

HOSTILE = "=<script>x</script> & 100% _a|b"


@pytest.fixture(scope="module")
def study(once):
    def fill(folder):
        config = write_corpus(folder, {"train": 80, "dev": 8, "test": 20})
        write(folder / "odd.de", *(f"<img src=x> {line}" for line in read(folder / "test.de")))
        extra = [
            "[[system]]",
            f"name = '{HOSTILE}'",
            "decode.max_span = 1",
            "model.memory = false",
            "baseline = 'soft syntax'",
        ]
        extra += [
            "[[test]]",
            "name = 'odd'",
            "source = 'odd.de'",
            "references = ['test.en', 'test.en']",
        ]
        write(config, *read(config), *extra, "[experiment]", "seeds = [1, 2]")
        write(folder / "printed", run("experiment", config, "--output", folder / "out").stdout)

    return once("study", fill)


def test_stages_are_shared_and_a_rerun_repeats_none(study):
    kinds = [path.name.partition("-")[0] for path in (study / "out/stages").iterdir()]
    assert [kinds.count(name) for name in ("align", "lm", "extract", "tune", "test")] == [
        1,
        1,
        1,
        6,
        12,
    ]
    again = run("experiment", study / "demo.toml", "--output", study / "out")
    assert "stage:" not in again.stderr
    assert again.stdout.strip() == (study / "printed").read_text().strip()


def test_results_are_the_scores_of_the_translations(study):
    results = json.loads((study / "out/results.json").read_text())
    assert [result["baseline"] for result in results] == [None, "baseline", "soft syntax"] * 2
    outputs = sorted((study / "out/translations").glob("3-*-test-seed*"))
    scores = hiero.evaluate_files(outputs, [study / "test.en"])
    for metric in ("bleu", "ter"):
        assert results[2][metric]["runs"] == pytest.approx(
            [getattr(score, metric) for score in scores]
        )
        assert results[2][metric]["difference"] == pytest.approx(
            results[2][metric]["mean"] - results[1][metric]["mean"]
        )
    assert results[2]["bleu"]["p"] < 0.05  # word by word, German verbs stay last


def test_names_stay_text_in_every_table(study):
    rows = list(csv.DictReader(read(study / "out/results.csv")))
    assert rows[2]["system"] == f"'{HOSTILE}"
    assert r"\& 100\% \_a\textbar{}b" in (study / "out/results.tex").read_text()
    assert r"=\<script\>x\</script\> \& 100% \_a\|b" in (study / "out/results.md").read_text()


def test_report_in_a_browser(study, browser):
    browser.get((study / "out/report.html").as_uri())
    assert HOSTILE in browser.find_element("id", "results").text
    assert "<img src=x>" in browser.execute_script("return document.body.textContent")
    assert not browser.find_elements("css selector", "script, img")
    assert len(browser.find_elements("css selector", "#differences circle")) == 4 * 2
    assert len(browser.find_elements("css selector", "#curves polyline")) == 3 * 2
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_papers_figures_nist_and_a_plot_with_one_seed(small, tmp_path, browser):
    systems = [
        f"[[system]]\nname = 'span {span}'\ndecode.max_span = {span}\nfeatures = []\n"
        f"published = {{ BLEU = 2{span}.5 }}\npoint = {{ line = '<b>', x = {span} }}"
        for span in (1, 8)
    ]
    study = "seeds = [1]\nmetrics = ['nist']\nnote = 'Other data.'\nx_axis = 'span'"
    cuts = "[text]\nmax_pairs = 60\n[tune]\nmax_lines = 4"
    config = write(
        tmp_path / "paper.toml", f"extends = '{small}'", cuts, "[experiment]", study, *systems
    )
    printed = run("experiment", config, "--output", tmp_path / "out").stdout
    assert printed.split("\n")[0].split()[:9] == [
        "system",
        "BLEU",
        "diff",
        "p",
        "NIST",
        "diff",
        "p",
        "paper's",
        "BLEU",
    ]
    assert "28.5" in printed and "Other data." in printed and "±" not in printed
    first, second = json.loads((tmp_path / "out/results.json").read_text())
    assert (first["bleu"]["spread"], first["ter"]) == (None, None)
    (output,) = (tmp_path / "out/translations").glob("2-*")
    (scored,) = hiero.evaluate_files([output], [tmp_path / "test.en"], metrics=["nist"])
    assert second["nist"]["mean"] == pytest.approx(scored.nist)
    (source,) = (tmp_path / "out/stages").glob("prepare-*/source")
    assert len(read(source)) == 60
    browser.get((tmp_path / "out/report.html").as_uri())
    assert "±" not in browser.find_element("tag name", "body").text
    dots = browser.find_elements("css selector", "#plot circle title")
    means = [f"{result['bleu']['mean']:.2f}" for result in (first, second)]
    assert [dot.get_attribute("textContent") for dot in dots] == means
    assert "&lt;b&gt;" in (tmp_path / "out/plot.svg").read_text()
