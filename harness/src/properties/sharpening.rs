//! The `sharpening` property.
