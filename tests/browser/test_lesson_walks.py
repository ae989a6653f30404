"""Lessons in the browser. tests/layouts/test_lessons.py checks the words of every step."""

import re

from playwright.sync_api import expect

from benchmarks.harness.processes import gunicorn
from layouts.state.numbers import rounded
from tests.browser.test_access import PHONE, serious_violations
from tests.layouts.test_lesson_files import EXAMPLE
from tests.layouts.test_lessons import LESSONS


def test_a_lesson_leads_through_its_steps_and_gives_the_scenario_back(visit):
    visitor = visit("view=lessons&beta=0.2")
    walk(visitor, LESSONS["threshold"])
    assert visitor.fields["beta"] == "0.2"


def walk(visitor, lesson):
    visitor.card("lesson-list").get_by_role("button", name=lesson.title, exact=True).click()
    visitor.settle()
    for number, step in enumerate(lesson.steps, 1):
        assert visitor.scenario == step.asked.scenario
        visitor.click(step.choices[0])
        assert visitor.scenario == step.revealed.scenario
        answer = visitor.text("lesson-text")
        assert answer.startswith("Yes" if step.correct == 1 else "Not quite")
        for quantity, readout in (("{c_star}", "c-star"), ("{r0}", "r0")):
            if quantity in step.answer:
                assert rounded(visitor.number(readout)) in re.findall(r"\d+(?:\.\d+)?", answer)
        expect(visitor.page.locator(".strayed")).to_have_count(0)
        visitor.click("Recap" if number == len(lesson.steps) else "Next question")
    visitor.click("Finish")
    expect(visitor.card("lesson-list")).to_be_visible()
    expect(visitor.card("lesson")).to_be_hidden()


def test_on_a_phone_a_step_survives_straying_reload_and_back(visit):
    visitor = visit(**PHONE)
    expect(visitor.page.locator(".tabs [value=lessons]")).to_be_in_viewport(ratio=0.99)
    visitor.show("lessons")
    visitor.click("Fox rabies")
    visitor.click("Twice as fast")
    answer = visitor.text("lesson-text")
    assert "from 48.99 to 97.98 km/yr" in answer
    expect(visitor.plot("speed-curve")).to_be_in_viewport(ratio=0.99)
    visitor.click("Sliders")
    visitor.nudge("beta")
    assert visitor.text("lesson-text") == answer
    assert serious_violations(visitor) == []
    visitor.click("Show them")
    assert visitor.text("c-star") == "97.9796"
    assert visitor.open(visitor.page.url).text("lesson-text") == answer
    visitor.page.go_back()
    expect(visitor.page.locator(".strayed")).to_be_visible()


def test_a_lecturers_lesson_works_from_the_keyboard_and_its_text_stays_text(visit, tmp_path):
    markup = "<b id='bold'>$x$ *now*</b>"
    text = EXAMPLE.replace("The wave slows", markup).replace("Cases", markup)
    (tmp_path / "recovery.toml").write_text(text, encoding="utf-16")
    with gunicorn(EPIFRONT_WORKERS="1", EPIFRONT_LESSONS=str(tmp_path)) as server:
        visitor = visit("view=lessons", url=server.url)
        visitor.page.get_by_role("button", name="Faster recovery").press("Enter")
        assert visitor.settle().text("lesson-text").startswith(f"{markup} recover at rate 0.5")
        visitor.page.get_by_role("button", name=markup).press("Enter")
        assert f"Yes: “{markup}”. R₀ falls from 4 to 2," in visitor.settle().text("lesson-text")
        assert visitor.page.locator("#bold").count() == 0
        expect(visitor.page.locator("#banner :focus")).to_have_count(1)
