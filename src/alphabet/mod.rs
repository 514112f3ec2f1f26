//! From labels to letters.
