//! The analyzer of `herbrand-wp`.
