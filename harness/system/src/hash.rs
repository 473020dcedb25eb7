//! The hash behind digests, file names and the choices of a cover.

/// A hash that is the same on every machine and in every release (FNV-1a, with a final mix).
pub fn stable_hash(parts: impl IntoIterator<Item: AsRef<[u8]>>) -> u64 {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x0100_0000_01B3);
    let add = |hash, part: &[u8]| part.iter().chain(&[0xFF]).fold(hash, step);
    let hash = parts.into_iter().fold(0xCBF2_9CE4_8422_2325, |hash, part| add(hash, part.as_ref()));
    let hash = (hash ^ hash >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    hash ^ hash >> 29
}

/// Tells the running binary from any other build, even of the same commit.
pub fn of_this_binary() -> Option<u64> {
    let bytes =
        std::fs::read("/proc/self/exe").or_else(|_| std::fs::read(std::env::current_exe()?));
    // A word at a time, since a binary has tens of megabytes.
    let step = |hash: u64, word: &[u8; 8]| {
        (hash.rotate_left(23) ^ u64::from_le_bytes(*word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    Some(bytes.ok()?.as_chunks().0.iter().fold(0, step))
}
