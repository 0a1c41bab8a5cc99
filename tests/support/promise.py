"""What programs may rely on. After adding to it, pin it: python -m tests.support.promise"""

import inspect
import json

import typer

import cadplug
from cadplug import cli
from tests.support import ROOT

STORED = ROOT / "tests" / "stored"
PINNED = STORED / "promise.json"


def members(thing):
    if inspect.isfunction(thing):
        return [
            str(p.replace(annotation=p.empty)) for p in inspect.signature(thing).parameters.values()
        ]
    if issubclass(thing, Exception):
        return [base.__name__ for base in thing.__bases__]
    return list(getattr(thing, "model_fields", None) or getattr(thing, "__dataclass_fields__", []))


def surface():
    """The public names, each with its arguments, keys, flags or bases."""
    from cadplug import plugin

    found = {name: members(getattr(cadplug, name)) for name in cadplug.__all__}
    found |= {f"Result.{n}": members(getattr(cadplug.Result, n)) for n in ("write", "table")}
    found |= {f"plugin.{name}": members(getattr(plugin, name)) for name in plugin.__all__}
    found["Workplane"] = list(plugin._METHODS)
    for name, command in typer.main.get_command(cli.app).commands.items():
        found[f"cadplug {name}"] = [flag for option in command.params for flag in option.opts]
    return found


def outputs(job):
    result = cadplug.run(job)
    return [*result.figures, *result.files, *result.optional_files]


if __name__ == "__main__":
    jobs = {path.name: outputs(path) for path in sorted((STORED / "jobs-1").glob("*.toml"))}
    groups = [
        f'"{group}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in entries.items())
        + "\n}"
        for group, entries in {"surface": surface(), "outputs": jobs}.items()
    ]
    PINNED.write_text("{" + ",\n".join(groups) + "}\n")
