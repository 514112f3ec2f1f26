//! The guards of never claims.
//!
//! A guard is a formula of names with `!`, `&&` and `||`. What stands in parentheses and is no such formula is one
//! proposition, named by its text. That shows only part way through, so the terms since the parenthesis are then dropped.

use crate::format::fault::Fault;
use crate::format::guards::Term;
use crate::format::limits;
use crate::format::scanner::Scanner;

/// Words that Promela gives a meaning which no proposition has.
const RESERVED: [&str; 10] = ["else", "break", "goto", "skip", "if", "fi", "do", "od", "atomic", "assert"];

/// The operators that wait for an operand within one pair of parentheses.
#[derive(Clone, Copy, Default)]
struct Waiting {
    or: bool,
    and: bool,
    nots: u32,
}

/// An open parenthesis: what waits outside it, the offset after it, and the number of terms before it.
struct Open {
    outer: Waiting,
    start: u32,
    terms: u32,
}

/// Reads the longest guard into `terms`, and gives its text.
pub fn read<'a>(scanner: &mut Scanner<'a, '_>, terms: &mut Vec<Term<'a>>) -> Result<&'a str, Fault> {
    let start = scanner.next_offset()?;
    let (mut open, mut waiting) = (Vec::<Open>::new(), Waiting::default());
    terms.clear();
    loop {
        scanner.meter.tick(4)?;
        if scanner.eat(b'!')? {
            waiting.nots += 1;
        } else if scanner.eat(b'(')? {
            if open.len() == limits::NESTING {
                return Err(Fault::at(scanner.offset() - 1, limits::too_deep()));
            }
            let outer = std::mem::take(&mut waiting);
            open.push(Open { outer, start: scanner.offset() as u32, terms: terms.len() as u32 });
        } else {
            match atom(scanner)? {
                Some(term) => terms.push(term),
                None => {
                    let group = open.pop().ok_or_else(|| scanner.expected("a guard, such as `(p && !q)`"))?;
                    waiting = as_expression(&group, scanner, terms)?;
                }
            }
            while !continues(scanner, &mut waiting, terms)? {
                let Some(group) = open.pop() else { return Ok(&scanner.since(start)[..scanner.offset() - start]) };
                waiting = if scanner.eat(b')')? { group.outer } else { as_expression(&group, scanner, terms)? };
            }
        }
    }
}

fn atom<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Option<Term<'a>>, Fault> {
    let offset = scanner.next_offset()?;
    Ok(match scanner.name()? {
        Some("1" | "true") => Some(Term::Constant(true)),
        Some("0" | "false") => Some(Term::Constant(false)),
        Some(name) if RESERVED.contains(&name) || name.starts_with(|c: char| c.is_ascii_digit()) => {
            scanner.seek(offset);
            None
        }
        name => name.map(|name| Term::Proposition(name.into())),
    })
}

/// Applies the operators that an operand completes, and takes the next one if there is one.
fn continues(scanner: &mut Scanner, waiting: &mut Waiting, terms: &mut Vec<Term>) -> Result<bool, Fault> {
    scanner.meter.tick(2 + waiting.nots as usize)?;
    let and = scanner.eat_keyword("&&")?;
    let or = !and && scanner.eat_keyword("||")?;
    terms.extend((0..waiting.nots).map(|_| Term::Not));
    terms.extend(waiting.and.then_some(Term::And));
    terms.extend((waiting.or && !and).then_some(Term::Or));
    *waiting = Waiting { or: or || waiting.or && and, and, nots: 0 };
    Ok(and || or)
}

/// Makes one proposition of all that is in the parentheses `group`, and gives the operators that wait for it.
fn as_expression<'a>(group: &Open, scanner: &mut Scanner<'a, '_>, terms: &mut Vec<Term<'a>>) -> Result<Waiting, Fault> {
    let (start, mut depth) = (group.start as usize, 1usize);
    while depth > 0 {
        scanner.meter.tick(4)?;
        let Some(next) = memchr::memchr2(b'(', b')', scanner.rest_bytes()) else {
            return Err(scanner.run_out(start - 1, "this parenthesis is never closed"));
        };
        depth = if scanner.rest_bytes()[next] == b'(' { depth + 1 } else { depth - 1 };
        scanner.advance(next + 1);
    }
    let text = scanner.since(start)[..scanner.offset() - 1 - start].trim();
    if text.is_empty() || text.starts_with(['&', '|']) || text.ends_with(['&', '|', '!']) || RESERVED.contains(&text) {
        return Err(Fault::at(start - 1, "these parentheses hold neither a formula nor an expression"));
    }
    terms.truncate(group.terms as usize);
    terms.push(Term::Proposition(text.into()));
    Ok(group.outer)
}
