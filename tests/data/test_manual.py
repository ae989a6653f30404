import re
from pathlib import Path

import pytest


@pytest.mark.slow
def test_the_example_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text("utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"(?m)^print.*# (.*)", example)
