//! `--explain` together with `--json`.

use std::io::{self, Write};

use incl::{Rejection, States};

use super::Account;
use crate::cli::json::{Quoted, write_list, write_numbers, write_state};

pub(super) fn write_account(out: &mut dyn Write, account: &Account) -> io::Result<()> {
    write!(out, r#"{{"automaton":{}"#, Quoted(&account.side.role))?;
    for (key, names) in [("missing_names", &account.only_left), ("extra_names", &account.only_right)] {
        write!(out, r#","{key}":"#)?;
        write_list(out, names, |out, name| write!(out, "{}", Quoted(name)))?;
    }
    let Some(explanation) = &account.explanation else { return write!(out, r#","states":null,"rejection":null}}"#) };
    let write_set = |out: &mut dyn Write, states: &States| {
        write!(out, r#"{{"count":{},"listed":"#, states.count)?;
        let symbolic = account.side.is_symbolic();
        write_list(out, &states.listed, |out, state| write_state(out, state.number, state.name.as_deref(), symbolic))?;
        write!(out, "}}")
    };
    write!(out, r#","states":"#)?;
    write_list(out, &explanation.states, write_set)?;
    write!(out, r#","rejection":{{"kind":"#)?;
    match &explanation.rejection {
        Rejection::Dies { step, states, .. } => {
            write!(out, r#""dies","step":{step},"states":"#)?;
            write_set(out, states)?;
        }
        Rejection::StopsAccepting { states, marks, .. } => {
            write!(out, r#""stops accepting","states":"#)?;
            write_set(out, states)?;
            write!(out, r#","marks":"#)?;
            write_numbers(out, marks)?;
        }
        _ => write!(out, r#""no initial state""#)?,
    }
    write!(out, "}}}}")
}
