# shellcheck shell=bash
# Sourced by the scripts in this folder.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build
# shellcheck disable=SC2034  # Used by those scripts.
python=$build/venv/bin/python3
export PYTHONPATH=$build/python:$root PYTHONDONTWRITEBYTECODE=1

# Builds the named targets. Ninja's chatter is shown on a terminal, and elsewhere only on failure.
build_targets() {
  if [[ -t 2 ]]; then
    cmake --build "$build" --parallel "$(nproc)" --target "$@" >&2
  elif ! cmake --build "$build" --parallel "$(nproc)" --target "$@" >"$build/build.log" 2>&1; then
    cat "$build/build.log" >&2
    return 1
  fi
}
