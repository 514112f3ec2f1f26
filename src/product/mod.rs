//! The product of A with the complement of B.
