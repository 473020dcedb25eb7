//! How the system's C compiler is called, so that it sees the same machine as we do.

use std::fs;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::OnceLock;

use crate::DataModel;

/// The macros of a 64-bit compiler that say so, with what they are for ILP32.
const NARROW_MACROS: [(&str, &str); 36] = [
    ("__ILP32__", "1"),
    ("_ILP32", "1"),
    ("__SIZEOF_LONG__", "4"),
    ("__SIZEOF_POINTER__", "4"),
    ("__SIZEOF_SIZE_T__", "4"),
    ("__SIZEOF_PTRDIFF_T__", "4"),
    ("__SIZEOF_LONG_DOUBLE__", "12"),
    ("__LONG_WIDTH__", "32"),
    ("__SIZE_WIDTH__", "32"),
    ("__PTRDIFF_WIDTH__", "32"),
    ("__INTPTR_WIDTH__", "32"),
    ("__LONG_MAX__", "0x7fffffffL"),
    ("__SIZE_MAX__", "0xffffffffU"),
    ("__PTRDIFF_MAX__", "0x7fffffff"),
    ("__INTPTR_MAX__", "0x7fffffff"),
    ("__UINTPTR_MAX__", "0xffffffffU"),
    ("__INT64_MAX__", "0x7fffffffffffffffLL"),
    ("__UINT64_MAX__", "0xffffffffffffffffULL"),
    ("__INTMAX_MAX__", "0x7fffffffffffffffLL"),
    ("__UINTMAX_MAX__", "0xffffffffffffffffULL"),
    ("__SIZE_TYPE__", "unsigned int"),
    ("__PTRDIFF_TYPE__", "int"),
    ("__INTPTR_TYPE__", "int"),
    ("__UINTPTR_TYPE__", "unsigned int"),
    ("__INT64_TYPE__", "long long"),
    ("__UINT64_TYPE__", "unsigned long long"),
    ("__INT_LEAST64_TYPE__", "long long"),
    ("__UINT_LEAST64_TYPE__", "unsigned long long"),
    ("__INT_FAST64_TYPE__", "long long"),
    ("__UINT_FAST64_TYPE__", "unsigned long long"),
    ("__INTMAX_TYPE__", "long long"),
    ("__UINTMAX_TYPE__", "unsigned long long"),
    ("__INT64_C(c)", "c ## LL"),
    ("__UINT64_C(c)", "c ## ULL"),
    ("__INTMAX_C(c)", "c ## LL"),
    ("__UINTMAX_C(c)", "c ## ULL"),
];

const WIDE_MACROS: [&str; 7] =
    ["__LP64__", "_LP64", "__x86_64__", "__x86_64", "__amd64__", "__amd64", "__SIZEOF_INT128__"];

/// The GNU C library derives every width from these headers.
const NARROW_HEADERS: [(&str, &str); 3] = [
    (
        "bits/wordsize.h",
        "#define __WORDSIZE 32\n#define __WORDSIZE32_SIZE_ULONG 0\n\
         #define __WORDSIZE32_PTRDIFF_LONG 0\n#define __WORDSIZE_TIME64_COMPAT32 0\n",
    ),
    ("bits/timesize.h", "#include <bits/wordsize.h>\n#define __TIMESIZE 32\n"),
    ("gnu/stubs.h", ""),
];

/// `cc` for the dialect that we read, with its messages in English.
pub(crate) fn command() -> Command {
    let mut command = Command::new("cc");
    command.args(["-w", "-std=gnu11", "-fsigned-char"]).env("LC_ALL", "C");
    command
}

/// `cc` for preprocessing and checking under a data model. `scratch` must outlive its run.
pub(crate) fn front_end(model: DataModel, scratch: &Path) -> io::Result<Command> {
    let mut command = command();
    if model == DataModel::Lp64 {
        return Ok(command);
    }
    for folder in ["bits", "gnu"] {
        fs::create_dir_all(scratch.join(folder))?;
    }
    if accepts_m32() {
        // The x86-64 headers serve 32-bit targets too, but without their 32-bit package the compiler
        // does not look there, and one list of unimplemented functions is missing.
        fs::write(scratch.join("gnu/stubs-32.h"), "")?;
        command.args(["-m32", "-idirafter", "/usr/include/x86_64-linux-gnu", "-idirafter"]);
    } else {
        // No code is generated, so it is enough that the macros and headers describe ILP32.
        command.args(WIDE_MACROS.map(|name| format!("-U{name}")));
        for (name, value) in NARROW_MACROS {
            let bare = name.trim_end_matches("(c)");
            command.args([format!("-U{bare}"), format!("-D{name}={value}")]);
        }
        for (name, text) in NARROW_HEADERS {
            fs::write(scratch.join(name), text)?;
        }
        command.arg("-isystem");
    }
    command.arg(scratch);
    Ok(command)
}

/// Compilers for ARM, among others, have no 32-bit mode.
fn accepts_m32() -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    *ANSWER.get_or_init(|| {
        let mut probe = command();
        probe.args(["-m32", "-E", "-x", "c", "-"]).stdin(Stdio::null());
        probe.output().is_ok_and(|output| output.status.success())
    })
}
