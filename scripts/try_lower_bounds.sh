#!/usr/bin/env bash
# Run the tests on the oldest version allowed of each dependency, in an environment that is thrown away.
# PYTHON should be the oldest Python allowed: old packages have no wheels for new ones. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"${PYTHON:-python3}" -m venv "$scratch/venv"
if [ -d "$scratch/venv/Scripts" ]; then . "$scratch/venv/Scripts/activate"; else . "$scratch/venv/bin/activate"; fi
command -v uv >/dev/null || python -m pip install --quiet uv
# Two steps, since the test tools have no lower bounds and should be at their newest.
uv pip compile --quiet --resolution lowest-direct --extra cluster --no-deps --no-header --no-annotate \
  pyproject.toml | tee "$scratch/oldest.txt"
uv pip install --quiet --constraints "$scratch/oldest.txt" --editable '.[test]'
python -m pytest -n auto --dist loadfile "$@"
