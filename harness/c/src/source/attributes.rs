//! What is known of each GNU attribute.
//!
//! A harmless attribute is dropped before parsing. Every other is *noted* with its offset, and the
//! checker *claims* those that it has given their meaning. A noted attribute that nothing claims is
//! refused, so one that is unknown, or that stands where we do not look, cannot be overlooked.

use domains::lang::Span;

/// These steer warnings, code generation or linking, or promise what a correct program keeps anyway.
const HARMLESS: &str = "access alloc_align alloc_size always_inline annotate artificial \
    assume_aligned availability cdecl cold counted_by deprecated designated_init error \
    externally_visible fallthrough fastcall fd_arg fd_arg_read fd_arg_write flatten format \
    format_arg hot leaf malloc may_alias min_vector_width no_icf no_instrument_function \
    no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_thread \
    no_sanitize_undefined no_stack_protector noclone nocommon common nodebug noinline noipa nonnull \
    nonstring noplt nothrow null_terminated_string_arg optnone regparm retain returns_nonnull \
    sentinel stdcall target tls_model unavailable unused used visibility warn_unused_result warning";

/// These say something of a function, and may be ignored where they are not claimed.
const HINTS: &str = "const gnu_inline noreturn pure";

/// These change nothing but the declaration that they stand in.
const LOCAL: &str = "alignas aligned cleanup gcc_struct mode ms_struct naked optimize packed \
    returns_twice scalar_storage_order transparent_union vector_size ext_vector_type";

/// The sections whose contents the C runtime calls.
const CALLED_SECTIONS: [&str; 5] = [".init", ".fini", ".preinit", ".ctors", ".dtors"];

/// What has to be refused if an attribute is not claimed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    Nothing,
    /// Any use of what is declared.
    Declaration,
    /// The whole program, for it may run code or rename a function.
    Program,
}

/// An attribute that is not known to be harmless.
#[derive(Clone, Debug)]
pub(crate) struct Noted {
    /// That of its name, in the text that the parser was given.
    pub offset: usize,
    pub span: Span,
    /// How to speak of it.
    pub description: String,
    pub reach: Reach,
}

/// `None` for an attribute that is harmless. `arguments` is their text, without spaces.
pub(super) fn reach(name: &str, arguments: &str) -> Option<Reach> {
    let is_in = |list: &str| list.split(' ').any(|listed| listed == name);
    // The name of a section may be several literals, and an escape may stand for any character.
    let is_plain_section = name == "section" && !arguments.contains('\\') && {
        let joined: String = arguments.split('"').skip(1).step_by(2).collect();
        !CALLED_SECTIONS.iter().any(|it| joined.contains(it))
    };
    // These tell another analyzer how hard to try.
    let is_annotation = name.starts_with("goblint_");
    match () {
        () if is_plain_section || is_annotation || is_in(HARMLESS) => None,
        () if is_in(HINTS) => Some(Reach::Nothing),
        () if is_in(LOCAL) => Some(Reach::Declaration),
        () => Some(Reach::Program),
    }
}
