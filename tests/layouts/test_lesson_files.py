"""A lecturer's own lessons, starting from the example in the docs."""

import re
from pathlib import Path

import pytest

from layouts.state import links
from layouts.views.lessons import library, quantities
from layouts.views.lessons.reader import read_lesson
from solvers import Profile, ScenarioError, Status, cache
from tests.layouts.test_parts import words

DOCS = (Path(__file__).parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", DOCS, re.DOTALL)[1]


def edited(old, new):
    assert old in EXAMPLE
    return EXAMPLE.replace(old, new, 1).encode()


def shown(text, link=""):
    return "".join(quantities.pieces(text, quantities.available(links.read(link))))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EPIFRONT_LESSONS", str(tmp_path))
    (tmp_path / "recovery.toml").write_bytes(EXAMPLE.encode())
    return tmp_path


def test_the_example_runs_and_an_edit_shows_at_once(folder):
    assert "Faster recovery" in words("lesson-list", "")
    answer = " ".join(words("lesson", "lesson=recovery&guess=2").split())
    assert "Yes: “The wave slows”. R₀ falls from 4 to 2 , which is still above 1" in answer
    (folder / "recovery.toml").write_bytes(edited("gamma=1", "gamma=0.8"))
    assert "from 4 to 2.5" in " ".join(words("lesson", "lesson=recovery&guess=2").split())


def test_the_docs_list_every_number_and_no_other():
    listed = set(re.findall(r"`\{([\w.]+)\}`", DOCS)) - {"before.c_star"}
    state = links.read("")
    known = quantities.available(state).keys()
    assert listed <= known
    assert known - listed - state.scenario.fields().keys() == {"R_behind", "I_left", "R_left"}


@pytest.mark.parametrize(
    "content",
    [
        EXAMPLE.encode("utf-8-sig"),
        EXAMPLE.encode("utf-16"),
        EXAMPLE.encode("utf-16-be"),
        EXAMPLE.replace("\n", "\r\n").encode(),
        EXAMPLE.replace("\n", "\r").encode(),
        edited("model=", "https://example.org/waves/?v=1&theme=dark&pin.beta=1&step=2&model="),
        edited("gamma=0.5", "gamma=0,5"),
        edited("title = ", "title\xa0=\xa0"),
        edited('"gamma=1', '"model=saturated&gamma=1'),
        edited("gamma=0.5", "gamma=0.5?utm_source=x"),
        edited("gamma=1&view", "gamma=1&amp;view"),
        edited("along=gamma", "along=gamma&fbclid=1"),
        edited("at rate", "at \t rate"),
    ],
    ids=range(13),
)
def test_other_spellings_give_the_same_lesson(content):
    assert read_lesson(content) == read_lesson(EXAMPLE.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "version: must be 1"),
        ("version = 1", "", "version: .* missing"),
        (EXAMPLE, "\n", "file: is empty"),
        ("title", "titel", "titel: is not a field"),
        ("Faster recovery", "x" * 81, "title: must have 1 to 80"),
        ('"Faster recovery"', "“Faster recovery”", "file: is not valid TOML.*line 2"),
        ("[[step]]", "[step]", r"step: .*\[\[step\]\]"),
        ("gamma=0.5", "gama=0.5", "step 1, link: gama: .*Did you mean gamma"),
        ("gamma=1", "gamma=-1", "step 1, reveal: gamma: must be positive"),
        ("gamma=1", "gamma=1&gamma=2", "step 1, reveal: gamma: is given twice"),
        ("=sensitivity", "=maps", "step 1, reveal: view: 'maps' is not one of"),
        ("{gamma}", "{before.gamma}", "step 1, question: '{before.gamma}' is not a number"),
        ("{r0}", "{r0.__class__}", "step 1, answer: '{r0.__class__}' is not a number"),
        ("{r0}", "{r0", "step 1, answer: has an unmatched brace"),
        ("correct = 2", "correct = 0", "step 1, correct: .*from 1 to 3"),
        ("correct = 2", "correct = true", "step 1, correct"),
        ("correct = 2", "correct = " + "9" * 5000, "file: is not valid TOML"),
        ('"The wave stops"', "7", "step 1, choices: must be text"),
        ("The wave stops", "The wave slows", "step 1, choices: must all differ"),
        ("answer =", "# answer =", "step 1, answer: is missing"),
        ("summary", "#" * 64_000 + "\nsummary", "file: is larger than 64 kB"),
        ("correct = 2", "correct = " + "[" * 5000, "file: is"),
    ],
    ids=range(22),
)
def test_a_fault_is_named(old, new, message):
    with pytest.raises(ScenarioError, match=f"^{message}"):
        read_lesson(edited(old, new))


def test_latex_in_a_title_is_not_read_as_an_escape():
    lesson = read_lesson(edited("Faster recovery", r"\tau, \beta, \lambda and \frac, \\n"))
    assert lesson.title == r"τ, β, λ and \frac, \n"


def test_r0_is_held_whatever_else_the_reveal_changes():
    (step,) = read_lesson(edited("gamma=0.5", "gamma=0.5&hold=r0")).steps
    assert step.revealed.scenario.value("beta") == pytest.approx(4)


def test_a_lesson_with_no_recap_ends_with_its_answers(folder):
    assert "The answers were: 1. The wave slows." in words("lesson", "lesson=recovery&step=recap")


def test_a_legacy_encoding_is_refused_and_not_guessed():
    line = EXAMPLE.partition("R₀")[0].count("\n") + 1
    with pytest.raises(ScenarioError, match=f"in line {line}. Save it as UTF-8"):
        read_lesson(EXAMPLE.replace("R₀", "é").encode("cp1252"))


def test_a_faulty_file_is_reported_and_the_rest_still_work(folder):
    (folder / "broken.toml").write_bytes(edited("correct = 2", "correct = 4"))
    (folder / "notepad.toml.txt").write_bytes(EXAMPLE.encode())
    (folder / "a&b.toml").write_bytes(EXAMPLE.encode())
    (folder / "._recovery.toml").write_bytes(b"\0\5")
    listing = words("lesson-list", "")
    assert listing.count("Not loaded.") == 3
    for expected in ("broken.toml: step 1, correct:", "must end in .toml", "Faster", "Fox rabies"):
        assert expected in listing
    assert "broken.toml: step 1, correct:" in words("lesson", "lesson=broken")


def test_a_wrong_folder_is_reported_without_its_path(folder, monkeypatch):
    monkeypatch.setenv("EPIFRONT_LESSONS", str(folder / "absent"))
    listing = words("lesson-list", "")
    assert "EPIFRONT_LESSONS does not name a folder" in listing
    assert "absent" not in listing
    assert "Fox rabies" in listing


def test_a_file_with_a_built_in_name_takes_its_place(folder):
    (folder / "recovery.toml").rename(folder / "rabies.toml")
    assert tuple(library.find()[0]) == library.BUILT_IN
    assert "Faster recovery" in words("lesson", "lesson=rabies")


def test_braces_missing_numbers_and_unsettled_ones(monkeypatch):
    assert shown("{{{ r0 }}} {{r0}}") == "{10} {r0}"
    assert shown("{c_star} {peak} {front_speed} {final_speed}", "beta=0") == "none none none none"
    rough = Profile(status=Status.NOT_CONVERGED, message="", peak=3.0)
    monkeypatch.setattr(cache, "wave_profile", lambda *_: rough)
    assert shown("{peak}") == "unknown"


@pytest.mark.parametrize("name", ["fill", "sidebar", "headline", "images"])
def test_a_released_step_may_set_a_parameter_that_has_the_name_of_a_later_option(name):
    lesson = f"""
        version = 1
        title = "Growth"
        summary = "A typed model."
        [[step]]
        equations = "u' = u_xx + {name}*u*(1 - u)\\n{name} = 1"
        link = "{name}=4"
        question = "Is it faster?"
        choices = ["Yes", "No"]
        correct = 1
        reveal = "{name}=9"
        answer = "It is."
    """
    (step,) = read_lesson(lesson.encode()).steps
    assert [page.scenario.value(name) for page in (step.asked, step.revealed)] == [4, 9]
