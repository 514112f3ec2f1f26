//! Telling the format from the content, and handing the text to its reader.
//!
//! Most formats announce themselves. `.ba` does not, and nearly any line is a legal name for a state, so the danger is
//! that some other file passes as an automaton with an empty language, which is included in everything.

use memchr::memmem;

use super::fault::{Fault, shortened};
use super::scanner::{Comments, END, Scanner};
use super::{ats, ba, dstar, gff, hoa, lbtt, never};
use crate::automaton::Operand;
use crate::automaton::{Explicit, Syntax};
use crate::base::budget::Meter;

/// So much text shows whether a format announces itself.
const ANNOUNCEMENT: usize = 1 << 10;

pub(super) struct Context<'a> {
    pub origin: &'a str,
    /// Whether the text goes on to the end of the input.
    pub is_whole: bool,
    /// The format of the automaton before the text.
    pub previous: Option<Syntax>,
}

/// What comes next in a text.
pub(super) enum Found {
    /// `end` is where reading can go on, if that is known.
    Automaton {
        syntax: Syntax,
        start: usize,
        end: Option<usize>,
        automaton: Result<Operand, Fault>,
    },
    Nothing,
    /// The text ends too early to tell.
    NeedsMore,
    /// The format is one that fills the whole input.
    NeedsAll,
}

pub(super) fn empty() -> Fault {
    Fault::whole("the file is empty: it holds no automaton")
}

/// Whether a whole `text` shows that it holds automata, whatever its file is called. Spin's users keep claims in `.ltl` files.
pub(super) fn shows_automaton(text: &str, meter: &mut Meter) -> Result<bool, Fault> {
    let scanner = &mut Scanner::new(text, meter);
    first_token(scanner, 0, Comments::Flat)?;
    Ok(never::is_announced(scanner.rest()) || text.contains("--BODY--"))
}

/// Whether an automaton is likely to end in this piece of text.
pub(super) fn may_end_in(piece: &str) -> bool {
    ["--END--", "--ABORT--", "\n}"].iter().any(|end| memmem::find(piece.as_bytes(), end.as_bytes()).is_some())
}

pub(super) fn next(text: &str, context: &Context, meter: &mut Meter) -> Result<Found, Fault> {
    if context.previous == Some(Syntax::Ats) {
        return in_script(text, meter);
    }
    let scanner = &mut Scanner::new(text, meter);
    let mut aborted_at = None;
    loop {
        let after = scanner.offset();
        let start = first_token(scanner, after, Comments::Nested)?;
        if !hoa::is_announced(scanner.rest()) {
            return beside_hoa(scanner, [after, start], aborted_at, context);
        }
        if !context.is_whole && aborted_at.is_none() && !may_end_in(scanner.rest()) {
            return Ok(Found::NeedsMore);
        }
        let (end, automaton) = match hoa::read(scanner)? {
            hoa::Outcome::Aborted { at } => {
                aborted_at = Some(at);
                continue;
            }
            hoa::Outcome::Whole(automaton) => (Some(scanner.offset()), Ok(automaton)),
            _ if scanner.has_run_out() && !context.is_whole => return Ok(Found::NeedsMore),
            hoa::Outcome::Faulty { fault, end } => (end, Err(fault)),
        };
        return Ok(Found::Automaton { syntax: Syntax::Hoa, start, end, automaton });
    }
}

/// Moves to the first thing after `offset` that is neither blank nor a whole comment.
fn first_token(scanner: &mut Scanner, mut offset: usize, comments: Comments) -> Result<usize, Fault> {
    loop {
        scanner.restart(offset, comments);
        match scanner.peek() {
            Err(fault) if !fault.is_input() => return Err(fault),
            // Files that were joined each bring their byte order mark.
            _ if scanner.rest().starts_with('\u{feff}') => offset = scanner.offset() + '\u{feff}'.len_utf8(),
            _ => return Ok(scanner.offset()),
        }
    }
}

/// No HOA follows the offset `after`. By HOA's rules for comments, the next token is at `hoa_start`.
fn beside_hoa(
    scanner: &mut Scanner,
    [after, hoa_start]: [usize; 2],
    aborted_at: Option<usize>,
    context: &Context,
) -> Result<Found, Fault> {
    let text = scanner.since(0);
    let is_first = context.previous.is_none() && aborted_at.is_none();
    let is_unsure = scanner.has_run_out();
    let start = first_token(scanner, after, Comments::Flat)?;
    let is_unsure = is_unsure || scanner.has_run_out() || scanner.rest().len() < ANNOUNCEMENT;
    let is_blank = hoa_start == text.len() || scanner.peek().ok() == Some(END);
    let (syntax, automaton) = match scanner.rest() {
        content if never::is_announced(content) => (Syntax::Never, never::read(scanner).map(Operand::from)),
        content if dstar::is_announced(content) => (Syntax::Dstar, dstar::read(scanner).map(Operand::from)),
        content if lbtt::is_announced(content) => (Syntax::Lbtt, lbtt::read(scanner).map(Operand::from)),
        _ if is_unsure && !context.is_whole => return Ok(Found::NeedsMore),
        _ if is_first && !context.is_whole => return Ok(Found::NeedsAll),
        _ if is_first => return whole_file(text, hoa_start, context.origin, scanner.meter),
        _ => {
            return match (is_blank, context.previous, aborted_at) {
                (true, None, Some(at)) => {
                    Err(Fault::at(at, "the only automaton was aborted by --ABORT--, so the file holds none"))
                }
                (true, ..) => Ok(Found::Nothing),
                (_, Some(Syntax::Hoa), _) => Err(Fault::at(hoa_start, "there is more text after --END--")),
                (_, Some(_), _) => Err(Fault::at(start, "there is more text after the end of the automaton")),
                (_, None, _) => Err(expected(text, hoa_start, "\"HOA:\"")),
            };
        }
    };
    if automaton.is_err() && scanner.has_run_out() && !context.is_whole {
        return Ok(Found::NeedsMore);
    }
    // The first state of a `.ba` file can be called `0 0`.
    if is_first
        && syntax == Syntax::Lbtt
        && !automaton.as_ref().is_ok_and(|read| read.graph().is_some_and(|read| read.state_count() > 0))
    {
        if !context.is_whole {
            return Ok(Found::NeedsAll);
        }
        if text.contains("->") && ba::lines(text).all(|(_, line)| line != "-1") {
            return whole_file(text, hoa_start, context.origin, scanner.meter);
        }
    }
    Ok(Found::Automaton { syntax, start, end: automaton.is_ok().then(|| scanner.offset()), automaton })
}

fn in_script(text: &str, meter: &mut Meter) -> Result<Found, Fault> {
    let scanner = &mut Scanner::new(text, meter);
    scanner.restart(0, Comments::Flat);
    let Some(start) = ats::find_declaration(scanner)? else { return Ok(Found::Nothing) };
    let automaton = ats::read(scanner);
    let is_complete = match &automaton {
        Err(fault) => fault.is_input() && ats::skip_declaration(start, scanner).is_ok(),
        Ok(_) => true,
    };
    Ok(Found::Automaton { syntax: Syntax::Ats, start, end: is_complete.then(|| scanner.offset()), automaton })
}

/// Reads `text` in one of the formats that no other can follow. Its first token is at `start`.
fn whole_file(text: &str, start: usize, origin: &str, meter: &mut Meter) -> Result<Found, Fault> {
    let found = |syntax, automaton: Explicit| {
        Ok(Found::Automaton { syntax, start, end: Some(text.len()), automaton: Ok(automaton.into()) })
    };
    let content = &text[start..];
    if ba::lines(content).next().is_none() {
        return Err(empty());
    }
    if gff::is_announced(content) {
        return found(Syntax::Gff, gff::read(text, meter)?);
    }
    if has_hoa_line(text) {
        return Err(foreign(content, start).unwrap_or_else(|| expected(text, start, "\"HOA:\"")));
    }
    let named_ba = origin.to_ascii_lowercase().trim_end_matches(".gz").ends_with(".ba");
    let ba_fault = match ba::read(text, meter) {
        Ok(automaton) if automaton.edge_count() > 0 => return found(Syntax::Ba, automaton),
        Ok(automaton) if ba::lines(text).all(|(_, line)| looks_like_state(line, named_ba)) => {
            return found(Syntax::Ba, automaton);
        }
        Ok(_) => None,
        Err(fault) if !fault.is_input() => return Err(fault),
        Err(fault) => (named_ba || text.contains("->")).then_some(fault),
    };
    if ats::is_likely(text) {
        return match in_script(text, meter)? {
            Found::Nothing => Err(Fault::whole("this looks like an Ultimate script, but it declares no automaton")),
            declared => Ok(declared),
        };
    }
    let any = "\"HOA:\", .ba transitions `letter,source->target`, a never claim, LBTT, ltl2dstar, GOAL or Ultimate";
    Err(foreign(content, start).or(ba_fault).unwrap_or_else(|| expected(text, start, any)))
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

fn expected(text: &str, start: usize, what: &str) -> Fault {
    let found = shortened(text[start..].lines().next().unwrap_or_default());
    Fault::at(start, format!("expected {what}, but found `{found}`"))
}

/// The message for a kind of file that is known but not read.
fn foreign(content: &str, start: usize) -> Option<Fault> {
    let cause = match content.split(|c: char| c.is_whitespace() || c == '{').next()? {
        "VAR_MAP:" => {
            "this is a Pecan file, whose VAR_MAP line ties variables to propositions that each file names differently; \
             give each variable the same proposition names in all files, then remove the line"
        }
        "digraph" => "this is a Graphviz drawing, not an automaton; have the tool that drew it write HOA",
        "version" if content.starts_with("version https://git-lfs.") => {
            "this is a Git LFS pointer, not the automaton; fetch that with `git lfs pull`"
        }
        _ => return None,
    };
    Some(Fault::at(start, cause))
}
