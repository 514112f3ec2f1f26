//! Ways from one problem to another whose inclusion implies that of the first. Each has its soundness argument in its
//! file, and gives the new problem a way back for its counterexamples.

pub(super) mod cut;
pub(super) mod lookahead;
pub(super) mod normal;
pub(super) mod quotient;
pub(super) mod transfer;
pub(super) mod trim;
pub(super) mod universality;
