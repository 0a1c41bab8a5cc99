"""Gear solids, beside py-gearworks and bd-warehouse.

Both stand on build123d, which breaks CadQuery when it shares an environment with it. So they are
installed into a scratch one, or taken from the one that CADPLUG_PEERS names. Each build is timed
after its imports. Ours has a generated root and includes its checks; theirs have default roots.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import EXAMPLES, Row, whole_run

PEERS = ("py-gearworks==0.0.24", "bd-warehouse==0.4.0")
CASES = {"spur z20": (20, 0), "spur z200": (200, 0), "helical z20": (20, 30)}

BUILDS = {
    "cadplug": """
import cadquery, cadplug, cadplug.plugin
def build(z, helix):
    cadquery.Workplane().involuteGear(cadplug.Gear(module=2, teeth=z, width=20, helix_angle=helix))
""",
    "py-gearworks": """
import math, py_gearworks
def build(z, helix):
    keys = {"helix_angle": math.radians(helix)} if helix else {}
    kind = py_gearworks.HelicalGear if helix else py_gearworks.SpurGear
    kind(number_of_teeth=z, module=2, height=20, **keys).build_part()
""",
    "bd-warehouse": """
from bd_warehouse.gear import HelicalGear, SpurGear
def build(z, helix):
    HelicalGear(2, z, 20, helix, 20) if helix else SpurGear(2, z, 20, 20)
""",
}
TIMER = """
import json, sys, timeit
cases = json.loads(sys.argv[1])
print(json.dumps([min(timeit.repeat(lambda: build(*case), number=1, repeat=3)) for case in cases]))
"""


def _seconds(python, library):
    line = [python, "-c", BUILDS[library] + TIMER, json.dumps(list(CASES.values()))]
    printed = subprocess.run(line, capture_output=True, text=True, check=True).stdout
    return json.loads(printed.splitlines()[-1])


def _peer_seconds():
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(os.environ.get("CADPLUG_PEERS", scratch))
        python = home / ("Scripts" if os.name == "nt" else "bin") / "python"
        if home == Path(scratch):
            subprocess.run([sys.executable, "-m", "venv", home], check=True)
            subprocess.run([python, "-m", "pip", "install", "-qq", *PEERS], check=True)
        return {name: _seconds(python, name) for name in BUILDS if name != "cadplug"}


def measure():
    peers, ours = _peer_seconds(), _seconds(sys.executable, "cadplug")
    for index, case in enumerate(CASES):
        for name, theirs in peers.items():
            faster = ours[index] < theirs[index]
            yield Row(
                f"Gear solid, {case}", ours[index], None, name, theirs[index], "faster", faster
            )
    job = EXAMPLES / "gear.toml"
    for teeth, helix in ((200, 0), (2000, 0), (20, 30), (200, 30)):
        settings = [f"gear.teeth={teeth}", f"gear.helix_angle={helix}"]
        case = f"Gear z{teeth} at {helix}° to STEP, STL and DXF, whole command"
        yield Row(case, *whole_run(job, "step,stl,dxf", settings))
