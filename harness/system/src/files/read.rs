//! Bytes to text, however an editor saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads and decodes a file of at most `most_bytes`. The error does not repeat the path.
pub fn read_text(path: &Path, most_bytes: usize) -> Result<String, String> {
    let mut bytes = Vec::new();
    let limited = File::open(path).map(|file| file.take(most_bytes as u64 + 1));
    let read = limited.and_then(|mut file| file.read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read the file: {error}"))?;
    if bytes.len() > most_bytes {
        return Err(format!("the file is larger than the limit of {} MiB", most_bytes >> 20));
    }
    decode(&bytes)
}

/// The text, with `\n` for every line end.
///
/// Only comments can hold anything but ASCII, so a wrong guess at a legacy code page is harmless.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("the file is in UTF-32; save it as UTF-8".to_owned());
    }
    // A byte-order mark overrides the guess.
    let (text, _, _) = guess_encoding(bytes).decode(bytes);
    let text = text.trim_end_matches('\u{1A}');
    let is_binary = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace() && c != '\u{B}';
    if text.contains('\0') || text.chars().filter(|&c| is_binary(c)).count() > text.len() / 50 + 1 {
        return Err("this is a binary file, not text".to_owned());
    }
    if text.trim().is_empty() {
        return Err("the file is empty".to_owned());
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 without a mark, every ASCII character has a zero byte, always on the same side.
    let zeros = |side| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (first, second) if second > bytes.len() / 4 && first < second / 8 + 1 => UTF_16LE,
        (first, second) if first > bytes.len() / 4 && second < first / 8 + 1 => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "// déjà vu\nprocedure main() {}\n";

    #[test]
    fn every_way_to_save_a_text_gives_that_text() {
        let wide =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{FEFF}{TEXT}");
        let saved: [Vec<u8>; 8] = [
            marked.clone().into(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(TEXT, u16::to_le_bytes),
            wide(TEXT, u16::to_be_bytes),
            TEXT.chars().map(|latin| latin as u8).collect(),
            TEXT.replace('\n', "\r\n").into(),
            TEXT.replace('\n', "\r").into(),
        ];
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
        }
    }

    #[test]
    fn what_is_no_text_is_named() {
        assert!(decode(b" \n").unwrap_err().contains("empty"));
        assert!(decode(b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").unwrap_err().contains("binary"));
        assert!(decode(b"\xFF\xFE\0\0p\0\0\0").unwrap_err().contains("UTF-32"));
    }
}
