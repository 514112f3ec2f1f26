//! The parallel emptiness check.
