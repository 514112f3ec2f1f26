//! Brings B to [normal form](crate::complement::union::Form), which keeps its language. That may take exponential time, so other
//! procedures have their turns meanwhile.

use std::sync::Arc;

use crate::Shortcut;
use crate::base::budget::Meter;
use crate::complement::union::{Form, Union, has_choice};
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};

/// The complement of a B without choices has a macrostate for each combination of the states of its runs.
const FEW_RUNS: usize = 2;

/// The form that the engine works on.
pub(crate) fn start<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    to(Form::of(turn.options))
}

/// The form for the shortcuts that know only one colour.
pub(crate) fn start_buchi<'a>(turn: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    to(Form { saturates: turn.options.takes(Shortcut::Saturation), ..Form::BUCHI })
}

fn to<'a>(form: Form) -> Started<'a> {
    AtOnce::start(move |Turn { problem, .. }, meter| {
        let mut normal = problem.with_right(Arc::new(problem.right.normalised(form, problem.labels(), meter)?));
        let Union { graph, members, .. } = &*normal.right;
        normal.is_deterministic =
            graph.initial.len() <= FEW_RUNS && !has_choice(graph, members[0].states.clone(), problem.labels(), meter)?;
        Ok(Outcome::offer(normal))
    })
}
