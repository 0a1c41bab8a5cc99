import tomllib

import jsonschema
import pytest

import cadplug
from cadplug.jobs import KINDS
from cadplug.jobs.core import keys
from cadplug.jobs.core.loading import model_of
from cadplug.jobs.core.schema import job_schema
from tests.support import EXAMPLES
from tests.support.promise import outputs, pins, stored_jobs, surface, unpinned


def test_the_public_surface_keeps_what_is_pinned():
    now = surface()
    pinned = [entry for pin in pins() for entry in pin["surface"].items()]
    assert pinned
    for name, members in pinned:
        assert set(members) <= set(now[name]), name
        # Arguments may be given by position, so new ones come last.
        if name[0].islower() and " " not in name:
            assert now[name][: len(members)] == members, name


def test_all_that_is_public_is_pinned():
    assert unpinned("surface", surface()) == {}, "run python -m tests.support.promise"


@pytest.mark.parametrize("name", stored_jobs())
def test_a_stored_job_opens_and_keeps_its_figures_and_files(name):
    pinned = {member for pin in pins() for member in pin["outputs"].get(name, ())}
    assert pinned and pinned <= set(outputs(stored_jobs()[name]))


def test_every_table_is_a_public_class_with_documented_keys():
    models = [model_of(kind) for kind in KINDS]
    for model in models:
        assert getattr(cadplug, model.__name__) is model
        for name, field in model.model_fields.items():
            assert field.description or name == "kind", f"{model.__name__}.{name}"
            models += keys.sections_of(field)


def test_the_schema_takes_every_example_and_refuses_a_mistyped_key():
    validator = jsonschema.Draft202012Validator(job_schema())
    validator.check_schema(validator.schema)
    examples = sorted(EXAMPLES.glob("*.toml"))
    assert examples
    for path in examples:
        job = tomllib.loads(path.read_text(encoding="utf-8"))
        validator.validate(job)
        assert not validator.is_valid(job | {"output": {"magnifi": 2}})
