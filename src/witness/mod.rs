//! Lassos: shortened, verified and explained.
