//! Makes a C program show the same values as its observed translation.
//!
//! The text is the preprocessor's, with its pragmas and attributes, and is changed only by calls
//! around expressions. So all that they mean is left to the compiler.

use std::cmp::Reverse;

use crate::source::bytes_of;
use crate::typed::{Site, SiteKind};

const DECLARATIONS: &str = "long long __soundings_show(int, long long), __soundings_input(int); \
    int __soundings_error(), __soundings_end(), __soundings_assert(_Bool), __soundings_assume(_Bool);\n";

/// The `file`th source file, whose preprocessed text is `expanded`.
pub(super) fn instrumented(expanded: &str, file: usize, sites: &[Option<Site>]) -> Vec<u8> {
    let own = sites.iter().enumerate().filter_map(|(number, site)| Some((number, site.as_ref()?)));
    let mut own: Vec<_> = own.filter(|(_, site)| site.file == file).collect();
    // Of two with the same text, an input is the inner one.
    own.sort_by_key(|(_, site)| {
        (site.text.start, Reverse(site.text.end), site.kind == SiteKind::Input)
    });

    let (mut text, mut copied) = (DECLARATIONS.to_owned(), 0);
    // The end of each site that is open, and what closes it.
    let mut open: Vec<(usize, String)> = Vec::new();
    let mut copy_to = |text: &mut String, end: usize| {
        text.push_str(&expanded[std::mem::replace(&mut copied, end)..end])
    };
    for site in own.into_iter().map(Some).chain([None]) {
        let start = site.map_or(expanded.len(), |(_, site)| site.text.start);
        while let Some((end, closing)) = open.pop_if(|(end, _)| *end <= start) {
            copy_to(&mut text, end);
            text += &closing;
        }
        copy_to(&mut text, start);
        let Some((number, site)) = site else { break };
        // The name that is replaced stays as a comment.
        let stand_in = |name: &str| (format!(" __soundings_{name} /*"), "*/".to_owned());
        let (opening, closing) = match site.kind {
            SiteKind::Test => (format!(" __soundings_show({number}, !!("), "))".to_owned()),
            SiteKind::Value => (format!(" __soundings_show({number}, ("), "))".to_owned()),
            SiteKind::Input => {
                ("((__typeof__(".to_owned(), format!("))__soundings_input({number}))"))
            }
            SiteKind::Error => stand_in("error"),
            SiteKind::End => stand_in("end"),
            SiteKind::Assert => stand_in("assert"),
            SiteKind::Assume => stand_in("assume"),
        };
        text += &opening;
        open.push((site.text.end, closing));
    }
    bytes_of(&text)
}
