//! The congruence-closure and heap-succession domains.
