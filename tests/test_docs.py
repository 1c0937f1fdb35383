"""The manual says what the program does."""

import re
import runpy
import subprocess
import sys

import engine
from engine import analyse, demo_settings, load_settings, results_dict
from engine.campaign.import_counts import COUNTS
from engine.cli.arguments import COMMANDS, _parser
from engine.output.inspection import summarise
from engine.settings.filters import KINDS


def page(root, name):
    return (root / "docs" / name).read_text(encoding="utf-8")


def test_the_settings_page_is_current_and_its_example_loads(root, write):
    text = page(root, "settings.md")
    assert text == runpy.run_path(root / "docs/generate.py")["settings_page"](), "run docs/generate.py"
    example = re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1]
    assert load_settings(write(example, "example.toml")).turbine.rated_power_kw == 2000


def test_the_api_example_runs_and_every_public_name_is_described(root):
    text = page(root, "python-api.md")
    example = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1].replace("from driftcurve import", "import")
    done = subprocess.run([sys.executable, "-c", example], cwd=root, capture_output=True, text=True, check=True)
    assert "simulated" in done.stdout
    assert [name for name in engine.__all__ if not re.search(rf"`{name}\b", text)] == []


def test_every_option_and_json_key_is_described(root, demo):
    text = page(root, "command-line.md")
    options = {flag for command in (*COMMANDS, "window") for flag in _parser(command)._option_string_actions}
    assert [flag for flag in options - {"-h", "--help", "--version"} if flag not in text] == []
    result = results_dict(analyse(demo, demo_settings()))
    assert [
        key for key in [*summarise(demo), *result, *result["curves"]["langevin"][0]] if f"`{key}`" not in text
    ] == []


def test_every_link_leads_somewhere(root):
    for path in [root / "README.md", *(root / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
            target = path.parent / name if name else path
            assert target.exists(), (path, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [heading.lower().replace(",", "").replace(" ", "-") for heading in headings], (
                    path,
                    anchor,
                )


def test_every_filter_and_count_is_described(root):
    assert [kind for kind in KINDS if f"`{kind}`" not in page(root, "filters.md")] == []
    assert [key for key in COUNTS if f"`{key}`" not in page(root, "data-files.md")] == []
