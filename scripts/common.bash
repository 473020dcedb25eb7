# shellcheck shell=bash
# Sourced by the scripts beside it.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Status 2, as in the harness, means that the job could not be done.
fail() {
    echo "${0#"$root"/}: $*" >&2
    exit 2
}

# Prints the comment at the top of the script.
usage() {
    sed -n '1d; /^#/!q; s/^# \{0,1\}//p' "$0"
}

require_number() {
    [[ $2 =~ ^[1-9][0-9]{0,8}$ ]] || fail "$1 must be a whole number above 0, not '$2'"
}

# Sets HARNESS to a fresh release build, unless it already names a binary.
find_harness() {
    if [[ -z ${HARNESS-} ]]; then
        local build=${CARGO_TARGET_DIR:-$root/target}
        cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$build" \
            --bin harness || fail "cannot build the harness"
        HARNESS=$build/release/harness
    fi
    local found
    found=$(command -v "$HARNESS") || fail "HARNESS names no program: $HARNESS"
    HARNESS=$(realpath -s "$found")
}

# Ends the script with the name of what is missing, unless CI or INSTALL is set.
may_install() {
    [[ -n ${CI-}${INSTALL-} ]] || fail "it needs $*: install that, or run it again with INSTALL=1"
}

lacking() {
    may_install "Debian's $*"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    echo "installing $*" >&2
    { "${apt[@]}" update -qq && "${apt[@]}" install -qq -y --no-install-recommends "$@"; } >&2 ||
        fail "cannot install $*"
}

# need COMMAND PACKAGE
need() {
    command -v "$1" >/dev/null || lacking "$2"
}

# need_packages PACKAGE...
need_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} == 0)) || lacking "${missing[@]}"
}
