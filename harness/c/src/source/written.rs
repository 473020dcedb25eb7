//! A source file as it was written. A literal holds the file's bytes, whatever their encoding.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use domains::lang::limits::SOURCE_BYTES;
use system::files::read_text;

/// A byte that is not part of UTF-8 is held as the character this far above it, in a private area.
const STRAY_BYTES: u32 = 0x10_FF00;

#[derive(Clone, Debug)]
pub(crate) struct Written {
    pub path: PathBuf,
    /// Decoded, for people to read.
    pub shown: String,
    /// What [`bytes_of`] turns back into the file's bytes.
    pub exact: String,
}

impl Written {
    pub fn new(path: &Path, text: &str) -> Written {
        Written { path: path.into(), shown: text.into(), exact: text_of(text.as_bytes()) }
    }

    pub fn read(path: &Path) -> Result<Written, String> {
        let shown = read_text(path, SOURCE_BYTES)?;
        let mut bytes = Vec::new();
        // Only what is not ASCII can have been changed, and a pipe cannot be read twice.
        if !shown.is_ascii() && path.is_file() {
            let file = File::open(path).map(|file| file.take(SOURCE_BYTES as u64));
            let read = file.and_then(|mut file| file.read_to_end(&mut bytes));
            read.map_err(|error| format!("cannot read the file: {error}"))?;
        }
        // No compiler reads UTF-16, whose literals are therefore taken as UTF-8.
        let is_legacy = !bytes.contains(&0) && std::str::from_utf8(&bytes).is_err();
        let exact = match is_legacy {
            true => text_of(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes)),
            false => text_of(shown.as_bytes()),
        };
        Ok(Written { path: path.into(), shown, exact: exact.trim_end_matches('\u{1A}').into() })
    }
}

fn stray_byte(character: char) -> Option<u8> {
    u32::from(character).checked_sub(STRAY_BYTES).map(|byte| byte as u8)
}

/// A text that loses none of the bytes.
pub(super) fn text_of(bytes: &[u8]) -> String {
    let stray = |byte: u8| char::from_u32(STRAY_BYTES + u32::from(byte));
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().is_ascii() {
            text.push_str(chunk.valid());
        } else {
            for character in chunk.valid().chars() {
                match stray_byte(character) {
                    Some(_) => text.extend(character.to_string().bytes().filter_map(stray)),
                    None => text.push(character),
                }
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(stray));
    }
    text
}

/// Undoes [`text_of`].
pub(crate) fn bytes_of(text: &str) -> Vec<u8> {
    if text.is_ascii() {
        return text.into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for character in text.chars() {
        match stray_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}
