//! `--explain` together with `--json`.

use incl::{Rejection, State, States};
use serde::Serialize;

use super::account::Account;
use crate::cli::json::Each;
use crate::cli::run_view::StateView;

#[derive(Serialize)]
pub(super) struct AccountView<'a> {
    automaton: &'a str,
    missing_names: &'a [&'a str],
    extra_names: &'a [&'a str],
    states: Option<Each<'a, States, StatesView<'a>>>,
    rejection: Option<RejectionView<'a>>,
}

#[derive(Serialize)]
struct StatesView<'a> {
    count: usize,
    listed: Each<'a, State, StateView<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "kind")]
enum RejectionView<'a> {
    #[serde(rename = "dies")]
    Dies { step: usize, states: StatesView<'a> },
    #[serde(rename = "stops accepting")]
    StopsAccepting { states: StatesView<'a>, marks: &'a [u32] },
    #[serde(rename = "violated")]
    Violated { part: &'a str, step: usize, value: bool },
    #[serde(rename = "branch fails")]
    BranchFails,
    #[serde(rename = "no initial state")]
    NoInitialState,
}

impl<'a> AccountView<'a> {
    pub fn of(account: &'a Account) -> Self {
        let view: fn(&'a States) -> StatesView<'a> = match account.side.is_symbolic() {
            true => |states| StatesView { count: states.count, listed: StateView::each(&states.listed, true) },
            false => |states| StatesView { count: states.count, listed: StateView::each(&states.listed, false) },
        };
        let explanation = account.explanation.as_ref();
        AccountView {
            automaton: &account.side.role,
            missing_names: &account.only_left,
            extra_names: &account.only_right,
            states: explanation.map(|explanation| Each(&explanation.states, view)),
            rejection: explanation.map(|explanation| match &explanation.rejection {
                Rejection::Dies { step, states, .. } => RejectionView::Dies { step: *step, states: view(states) },
                Rejection::StopsAccepting { states, marks, .. } => {
                    RejectionView::StopsAccepting { states: view(states), marks }
                }
                Rejection::Violated { part, step, value, .. } => {
                    RejectionView::Violated { part, step: *step, value: *value }
                }
                Rejection::BranchFails => RejectionView::BranchFails,
                _ => RejectionView::NoInitialState,
            }),
        }
    }
}
