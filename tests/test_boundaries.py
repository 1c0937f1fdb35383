import ast
import subprocess
import sys


def loaded_modules(root, code):
    probe = f"import sys\n{code}\nprint(' '.join(sys.modules))"
    done = subprocess.run([sys.executable, "-c", probe], cwd=root, capture_output=True, text=True, check=True)
    return {name.partition(".")[0] for name in done.stdout.splitlines()[-1].split()}


def test_no_engine_module_loads_qt(root):
    code = "import engine, pkgutil\nfor m in pkgutil.walk_packages(engine.__path__, 'engine.'): __import__(m.name)"
    modules = loaded_modules(root, code)
    assert "numba" in modules
    assert not modules & {"PySide6", "pyqtgraph", "gui"}


def test_engine_imports_itself_relatively(root):
    for path in (root / "engine").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) and not node.level else []
            tops = {name.partition(".")[0] for name in names}
            assert not tops & {"engine", "driftcurve"}, path


def test_help_loads_nothing_heavy(root):
    code = "import main\ntry: main.main(['analyse', '--help'])\nexcept SystemExit: pass"
    assert not loaded_modules(root, code) & {"PySide6", "numba", "pandas", "scipy", "numpy"}


def test_the_window_leaves_the_heavy_libraries_to_its_jobs(root):
    assert not loaded_modules(root, "import gui.app.window") & {"numba", "pandas", "scipy"}


def test_qts_classes_are_whole_before_any_job_starts(root):
    assert "gui" in loaded_modules(root, "import gui.app.window, PySide6.QtWidgets as qt; vars(qt)['QWizardPage']")


def test_all_verdicts_are_given_in_one_file(root):
    texts = {path: path.read_text(encoding="utf-8") for path in (root / "engine").rglob("*.py")}
    assert [path.name for path, text in texts.items() if ".flagged(" in text or " Flaw(" in text] == ["verdicts.py"]


def test_every_folder_of_tests_mirrors_one_of_the_source(root):
    folders = {path.parent.relative_to(root / "tests") for path in (root / "tests").glob("*/**/test_*.py")}
    assert [each for each in folders if not (root / each).is_dir()] == []


def test_every_public_name_resolves():
    import engine

    assert all(getattr(engine, name).__name__ == name for name in engine.__all__)
