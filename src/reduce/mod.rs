//! Language-preserving reductions.
