"""A Gradescope autograder: the zip to upload, and the results.json that it writes."""

import base64
import hashlib
from importlib.metadata import distribution
from typing import Any

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence
from conformance.grading.marks.scoring import Mark
from conformance.grading.pages.feedback import Feedback, title
from conformance.grading.services.returning import zipped
from conformance.running.sandbox import package_folder
from zbuslab.render import text
from zbuslab.render.document import Document

_SETUP = """#!/usr/bin/env bash
# The image's own python3 is Gradescope's, and is left alone.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
export DEBIAN_FRONTEND=noninteractive
if ! command -v octave-cli || ! command -v bwrap; then
    apt-get update && apt-get install -y --no-install-recommends octave bubblewrap
fi
python=python3
if ! python3 -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))'; then
    apt-get update
    for version in 3.12 3.11; do
        python=python$version
        apt-get install -y --no-install-recommends "$python" "$python-venv" && break
    done
fi
"$python" -m venv "$here/venv"
"$here/venv/bin/pip" install --quiet "$here"/zbuslab-*.whl
"""
_RUN = """#!/usr/bin/env bash
root=$(cd "$(dirname "$0")" && pwd)
[ -d "$root/source" ] || root=$(dirname "$root")  # Gradescope runs a copy from the folder above
exec "$root/source/venv/bin/zbuslab" assignment try "$root/submission" \\
    --assignment "$root/source/assignment.toml" --gradescope "$root/results/results.json"
"""


def _wheel() -> tuple[str, bytes]:
    """This installation, packed again: it needs no checkout and no network."""
    installed, files = distribution("zbuslab"), dict[str, bytes]()
    for folder in map(package_folder, ("zbuslab", "conformance", "matlab_reference")):
        paths = sorted(path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
        files |= {path.relative_to(folder.parent).as_posix(): path.read_bytes() for path in paths}
    info = f"zbuslab-{installed.version}.dist-info"
    files |= {
        f"{info}/{name}": (installed.read_text(name) or "").encode()
        for name in ("METADATA", "entry_points.txt", "licenses/LICENSE")
    }
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: zbuslab\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    digests = {
        name: base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
        for name, data in files.items()
    }
    record = (
        "".join(f"{name},sha256={digests[name]},{len(data)}\n" for name, data in files.items()) + f"{info}/RECORD,,\n"
    )
    return f"zbuslab-{installed.version}-py3-none-any.whl", zipped(files | {f"{info}/RECORD": record.encode()})


def autograder(assignment: Assignment) -> bytes:
    name, wheel = _wheel()
    return zipped(
        {
            "setup.sh": _SETUP.encode(),
            "run_autograder": _RUN.encode(),
            "assignment.toml": assignment.toml().encode(),
            name: wheel,
        }
    )


def results(evidence: Evidence, mark: Mark, assignment: Assignment) -> dict[str, Any]:
    """Students see each visible network at once, with its slips, and the marks when grades are published."""
    reveal = assignment.reveal or "line"
    if mark.score is None:
        message = (
            "NEEDS REVIEW: this 0 is not a mark. Tell the teaching staff, or correct this and submit again: "
            f"{mark.review}"
        )
        return {"score": 0, "output": message, "output_format": "text", "tests": []}
    scale = assignment.total / sum(each.worth for each in mark.skills if each.earned is not None)
    hidden, whole = (
        {case.name for case in assignment.cases if case.hidden},
        Feedback(evidence, mark, assignment, reveal),
    )
    later = {"visibility": "after_published" if hidden else "visible"}
    tests: list[dict[str, Any]] = [
        {
            "name": title(each.skill),
            "score": round(each.earned * scale, 2),
            "max_score": round(each.worth * scale, 2),
            "status": "passed" if each.earned else "failed",
            "output": whole.why(each),
            **later,
        }
        for each in mark.skills
        if each.earned is not None
    ]
    tests += [
        {"name": why, "score": points, "max_score": 0, "status": "failed", **later} for why, points in mark.changes
    ]
    tests += [
        {
            "name": f"Network {each['name']}"
            + (", which costs nothing" if each["name"] in assignment.uncharged else ""),
            "status": "passed" if each["status"] == "match" else "failed",
            "output": each["message"] if whole.points_at_lines else "",
            "visibility": "visible",
        }
        for each in evidence["outcomes"]
        if each["name"] not in hidden and each["status"] != "unsupported"
    ]
    visible = evidence.copy()
    visible["slips"] = [slip for slip in evidence["slips"] if not slip["networks"] or set(slip["networks"]) - hidden]
    advice = Document("", Feedback(visible, Mark(None), assignment, reveal).advice())
    output = "\n".join(filter(None, [evidence["note"], evidence["interface"], text.render(advice)]))
    return {"score": mark.score, "output": output, "output_format": "text", "tests": tests}
