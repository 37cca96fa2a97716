#!/usr/bin/env bash
# Install the committed project from a built wheel and from its git URL, each into a new environment,
# and run `austin` and `feeder-town` outside the checkout with no SUMO_HOME and an empty cache.
set -euo pipefail
project="$(cd "$(dirname "$0")/../.." && pwd)"
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset SUMO_HOME PYTHONPATH

git clone --quiet "$project" clone
python3 -m pip wheel --quiet --no-deps --wheel-dir wheels ./clone
rm -rf clone
for source in "$(echo wheels/*.whl)" "git+file://$project"; do
    echo "== $source"
    rm -rf environment cache
    python3 -m venv environment
    environment/bin/python -m pip install --quiet "$source"
    BRIDGE_CACHE=cache environment/bin/sav-bridge run austin
    BRIDGE_CACHE=cache environment/bin/sav-bridge run feeder-town
done
