#!/usr/bin/env bash
# Installs what this machine lacks, and says what it installs.
# Usage: setup.sh GROUP...   A group is a list in packages/, or `python` for the venv in build/.
set -euo pipefail
cd "$(dirname "$0")/.."

install_debian_packages() {
    local missing=() package sudo=()
    if ! command -v dpkg-query >/dev/null; then
        echo "setup: not a Debian system; make sure of these yourself: $*" >&2
        return
    fi
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "setup: installing ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "setup: needs root; run as root: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        sudo=(sudo)
    fi
    "${sudo[@]}" apt-get update -qq >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

install_python_packages() {
    local wanted=.make/packages/python.txt stamp=build/venv/installed.txt
    cmp -s "$wanted" "$stamp" && return
    install_debian_packages python3 python3-venv
    echo "setup: installing into build/venv: $(xargs <"$wanted")" >&2
    python3 -m venv build/venv
    build/venv/bin/pip install --quiet --disable-pip-version-check -r "$wanted" >&2
    cp "$wanted" "$stamp"
}

for group in "$@"; do
    if [[ $group == python ]]; then
        install_python_packages
    else
        mapfile -t packages <".make/packages/$group.txt"
        install_debian_packages "${packages[@]}"
    fi
done
