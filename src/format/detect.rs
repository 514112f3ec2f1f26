//! Telling the format from the content, and saying what a text is when it is neither HOA nor `.ba`.
//!
//! HOA announces itself. `.ba` does not, and nearly any line is a legal name for a state, so the danger is
//! that some other file passes as an automaton with an empty language, which is included in everything.

use memchr::memmem;

use super::fault::{Fault, shortened};
use super::{ba, hoa};
use crate::automaton::Automaton;
use crate::budget::Meter;

pub(super) fn parse(text: &str, origin: &str, meter: &mut Meter) -> Result<Automaton, Fault> {
    let start = hoa::first_token(text, meter)?;
    let content = &text[start..];
    if content.starts_with("HOA:") || content.starts_with("--ABORT--") {
        return hoa::read(text, origin, meter);
    }
    if ba::lines(content).next().is_none() {
        return Err(Fault::whole("the file is empty: it holds no automaton"));
    }
    if has_hoa_line(text) {
        return Err(foreign(content, start).unwrap_or_else(|| expected(content, start, "\"HOA:\"")));
    }
    let named_ba = origin.to_ascii_lowercase().trim_end_matches(".gz").ends_with(".ba");
    let ba_fault = match ba::read(text, origin, meter) {
        Ok(automaton) if automaton.edge_count() > 0 => return Ok(automaton),
        Ok(automaton) if ba::lines(text).all(|(_, line)| looks_like_state(line, named_ba)) => return Ok(automaton),
        Ok(_) => None,
        Err(fault) if !fault.is_input() => return Err(fault),
        Err(fault) => (named_ba || text.contains("->")).then_some(fault),
    };
    let neither = || expected(content, start, "\"HOA:\", or a .ba file with transitions `letter,source->target`");
    Err(foreign(content, start).or(ba_fault).unwrap_or_else(neither))
}

/// Whether a line starts as only those of HOA do, after any white space that the `.ba` reader would skip.
fn has_hoa_line(text: &str) -> bool {
    let indents = |c: char| c.is_whitespace() && c != '\n';
    ["HOA:", "--BODY--"].iter().any(|keyword| {
        let starts_line = |at: usize| matches!(text[..at].trim_end_matches(indents).bytes().last(), None | Some(b'\n'));
        memmem::find_iter(text.as_bytes(), keyword).any(starts_line)
    })
}

/// Whether a line of a file without transitions is credible as a state: `[0]`, `7` or `q7`, and in a file that
/// is named `.ba` any one word.
fn looks_like_state(line: &str, named_ba: bool) -> bool {
    let bracketed = line.starts_with('[') && line.ends_with(']') && (named_ba || !line.contains(['"', '{']));
    let digits = line.strip_prefix(char::is_alphabetic).unwrap_or(line);
    let numbered = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    let word = line.chars().all(|c| c.is_alphanumeric() || c == '_') && !"HOA".starts_with(line);
    bracketed || numbered || (named_ba && word)
}

fn expected(content: &str, start: usize, what: &str) -> Fault {
    let found = shortened(content.lines().next().unwrap_or_default());
    Fault::at(start, format!("expected {what}, but found `{found}`"))
}

/// The message for a format that is known but not read.
fn foreign(content: &str, start: usize) -> Option<Fault> {
    const BY_AUTFILT: &str = "convert it with Spot: `autfilt FILE > FILE.hoa`";
    let mut words = content.split(|c: char| c.is_whitespace() || c == '{');
    let (what, remedy) = match words.next()? {
        "VAR_MAP:" => (
            "a Pecan file, whose VAR_MAP line ties variables to propositions that each file names differently",
            "give each variable the same proposition names in all files, then remove the line",
        ),
        "never" => ("a Spin never claim", BY_AUTFILT),
        "DRA" | "DSA" => ("an automaton in ltl2dstar's format", BY_AUTFILT),
        "digraph" => ("a Graphviz drawing", "have the tool that drew it write HOA"),
        _ if is_lbtt(content) => ("an automaton in LBTT format", BY_AUTFILT),
        _ if content.starts_with('<') && (content.contains("<structure") || content.contains("<Structure")) => {
            ("a GOAL file (.gff)", "convert it by saving it from GOAL in HOA or .ba format")
        }
        _ if content.contains("NestedWordAutomaton") || content.contains("FiniteAutomaton") => (
            "an Ultimate automata script (.ats)",
            "convert it by having Ultimate print the automaton in its HOA or BA format",
        ),
        _ => return None,
    };
    Some(Fault::at(start, format!("this is {what}, and only HOA and .ba are read; {remedy}")))
}

/// LBTT starts with the numbers of states and of acceptance sets, the latter perhaps with `s` or `t` attached.
fn is_lbtt(content: &str) -> bool {
    let is_number = |word: &str| word.parse::<u32>().is_ok();
    let mut words = content.lines().next().unwrap_or_default().split_whitespace();
    words.next().is_some_and(is_number) && words.next().is_some_and(|sets| is_number(sets.trim_end_matches(['s', 't'])))
}
