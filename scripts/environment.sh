# Sourced by the other scripts. `use_environment EXTRAS` makes .venv if need be, and puts it on the PATH.
root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"

find_python() {
    for candidate in "${PYTHON:-python3}" python3.14 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "windbank needs Python 3.11 or later; set PYTHON to one." >&2
    return 1
}

use_environment() {
    local environment="$root/.venv" extras="${1:-}" python
    # The copy of pyproject.toml marks a finished install, and shows when the dependencies have changed.
    local installed="$environment/installed${extras:+-$extras}.toml"
    if ! cmp -s "$root/pyproject.toml" "$installed"; then
        echo "Installing windbank into $environment" >&2
        python="$(find_python)"
        "$python" -m venv "$environment"
        "$environment/bin/python" -m pip install --quiet --disable-pip-version-check \
            --editable "$root${extras:+[$extras]}" >&2
        cp "$root/pyproject.toml" "$installed"
    fi
    export PATH="$environment/bin:$PATH"
}
