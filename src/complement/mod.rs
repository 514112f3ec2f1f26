//! The modular complement.
