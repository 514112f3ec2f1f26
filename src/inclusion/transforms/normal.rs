//! Brings B to [normal form](crate::union::Form), which keeps its language. That may take exponential time, so other
//! procedures have their turns meanwhile.

use std::sync::Arc;

use super::super::procedure::{AtOnce, Outcome, Started, Turn};
use crate::Shortcut;
use crate::budget::Meter;
use crate::union::Form;

/// The form that the engine works on.
pub(in crate::inclusion) fn start<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    to(Form::of(turn.options))
}

/// The form for the shortcuts that know only one colour.
pub(in crate::inclusion) fn start_buchi<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    to(Form { saturates: turn.options.takes(Shortcut::Saturation), ..Form::BUCHI })
}

fn to<'a>(form: Form) -> Started<'a> {
    AtOnce::start(move |Turn { problem, .. }, meter| {
        Ok(Outcome::offer(problem.with_right(Arc::new(problem.right.normalised(form, problem.labels(), meter)?))))
    })
}
