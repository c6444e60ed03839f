"""docs/model.md names every constraint, and only functions that exist."""

import importlib
import re

from tests.support import ROOT

LISTED = set(re.findall(r"`(\w+)\.(\w+)`", (ROOT / "docs" / "model.md").read_text(encoding="utf-8")))


def test_every_constraint_is_in_the_manual():
    sources = {path.stem: path.read_text(encoding="utf-8") for path in (ROOT / "tool/mgsizer/model").glob("*.py")}
    constraints = {
        (module, name)
        for module, text in sources.items()
        for name in re.findall(r"(?m)^def (\w+)\(.*-> Relation:", text)
    }
    assert len(constraints) > 30
    assert constraints <= LISTED


def test_every_function_in_the_manual_exists():
    assert not [
        (module, name)
        for module, name in LISTED
        if not hasattr(importlib.import_module(f"mgsizer.model.{module}"), name)
    ]
