# shellcheck shell=bash
# Sourced after common.bash by the scripts that measure coverage.

# Sets INSTRUMENTED to a harness that counts what it runs, and PROFDATA and COV to LLVM's tools.
# They must be of the compiler's own LLVM, whose formats change with each release.
find_instrumented() {
    local version build
    version=$(rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')
    PROFDATA=llvm-profdata-$version COV=llvm-cov-$version
    need "$PROFDATA" "llvm-$version"
    need "$COV" "llvm-$version"
    need python3 python3
    [[ -z ${INSTRUMENTED-} ]] || return 0

    # Workers are killed, so the counters must live in the file from the start (`%c`, below).
    # shellcheck disable=SC2154 # common.bash sets it.
    build=${CARGO_TARGET_DIR:-$root/target}
    RUSTFLAGS='-C instrument-coverage -C llvm-args=-runtime-counter-relocation' \
        LLVM_PROFILE_FILE=/dev/null \
        cargo build --locked --manifest-path "$root/Cargo.toml" --target-dir "$build" \
        --bin harness --profile coverage --config 'profile.coverage.inherits="release"' \
        --config profile.coverage.lto=false \
        --config "profile.coverage.opt-level=${OPT_LEVEL:-1}" || fail "cannot build the harness"
    INSTRUMENTED=$build/coverage/harness
}

# counted_suite FOLDER FLAG...: runs a suite, and leaves FOLDER/merged.profdata. Returns its status.
counted_suite() {
    local folder=$1 status=0
    shift
    mkdir -p "$folder"
    LLVM_PROFILE_FILE="$folder/%c%p.profraw" "$INSTRUMENTED" suite --no-reduce \
        --out "$folder/results.json" "$@" >"$folder/summary" 2>&1 || status=$?
    ((status < 2)) || fail "the suite did not run: $(cat "$folder/summary")"
    "$PROFDATA" merge --sparse -o "$folder/merged.profdata" "$folder"/*.profraw ||
        fail "cannot merge the counters"
    rm "$folder"/*.profraw
    return "$status"
}
