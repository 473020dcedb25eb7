//! Herbrand equalities.
