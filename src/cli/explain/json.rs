//! `--explain` together with `--json`.

use incl::{Rejection, States};
use serde_json::{Value, json};

use super::Account;
use crate::cli::json::state;

pub(super) fn account(account: &Account) -> Value {
    let symbolic = account.side.is_symbolic();
    let set = |states: &States| {
        let listed = states.listed.iter().map(|member| state(member.number, member.name.as_deref(), symbolic));
        json!({ "count": states.count, "listed": listed.collect::<Value>() })
    };
    let rejection = |rejection: &Rejection| match rejection {
        Rejection::Dies { step, states, .. } => json!({ "kind": "dies", "step": step, "states": set(states) }),
        Rejection::StopsAccepting { states, marks, .. } => {
            json!({ "kind": "stops accepting", "states": set(states), "marks": marks })
        }
        _ => json!({ "kind": "no initial state" }),
    };
    let explanation = account.explanation.as_ref();
    json!({
        "automaton": account.side.role,
        "missing_names": account.only_left,
        "extra_names": account.only_right,
        "states": explanation.map(|explanation| explanation.states.iter().map(set).collect::<Value>()),
        "rejection": explanation.map(|explanation| rejection(&explanation.rejection)),
    })
}
