# Sourced by the scripts beside it: makes .venv, and installs mmbench into it when needed.
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
venv="$root/.venv"

install() {
  local stamp="$venv/.installed-$1"
  cmp -s "$root/pyproject.toml" "$stamp" && return
  echo "Installing mmbench into $venv" >&2
  [ -x "$venv/bin/pip" ] || "${PYTHON:-python3}" -m venv "$venv"
  "$venv/bin/pip" install --quiet --editable "$root$2" >&2
  cp "$root/pyproject.toml" "$stamp"
}
