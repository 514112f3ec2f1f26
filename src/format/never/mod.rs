//! Never claims, as Spin, ltl2ba, ltl3ba and Spot write them: Büchi automata in a few statements of Promela.
//!
//! Whatever else Promela allows in a claim is refused, since a guess at its meaning could change a verdict.

mod guard;

use super::assembly::Assembly;
use super::fault::{Fault, shortened};
use super::guards::{Guards, Term};
use super::scanner::Scanner;
use crate::automaton::{ACCEPTING, Acceptance, Explicit};
use crate::base::ids::{LabelId, StateId};
use crate::base::store::GradualMap;

/// Whether `content` starts with `never`, perhaps a name, and a brace or a comment.
pub(super) fn is_announced(content: &str) -> bool {
    let Some(rest) = content.strip_prefix("never") else { return false };
    let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let after_name = rest.trim_start().trim_start_matches(is_name).trim_start();
    !rest.starts_with(is_name) && (after_name.starts_with('{') || after_name.starts_with("/*"))
}

/// Where an option leads.
enum Target<'a> {
    /// To the state with this label, which is named at this offset.
    Label(&'a str, usize),
    /// An assertion fails, so the claim accepts whatever follows.
    Failure,
}

struct Claim<'a> {
    assembly: Assembly,
    guards: Guards<'a>,
    states: GradualMap<&'a str, StateId>,
    options: Vec<(StateId, LabelId, Target<'a>)>,
    /// The state that accepts everything.
    accept_all: Option<StateId>,
    terms: Vec<Term<'a>>,
}

pub(super) fn read(scanner: &mut Scanner) -> Result<Explicit, Fault> {
    let (guards, states, options, terms) = Default::default();
    let mut claim = Claim { assembly: Assembly::new(), guards, states, options, accept_all: None, terms };
    scanner.eat_name("never")?;
    claim.assembly.name = scanner.name()?.map(str::to_owned);
    scanner.expect(b'{', "`{` after `never`")?;
    loop {
        claim.state(scanner)?;
        if scanner.eat(b'}')? {
            return claim.finish(scanner);
        }
    }
}

impl<'a> Claim<'a> {
    fn state(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        let state = self.assembly.add_state()?;
        self.labels(state, scanner)?;
        let offset = scanner.next_offset()?;
        let statement = scanner.name()?;
        match statement {
            Some("if") => self.options(state, "fi", scanner)?,
            Some("do") => self.options(state, "od", scanner)?,
            Some("skip" | "false" | "0") => {}
            _ => {
                scanner.seek(offset);
                return Err(scanner.expected("`if`, `do`, `skip` or `false` after a label"));
            }
        }
        skip_semicolons(scanner)?;
        if statement == Some("skip") {
            // Elsewhere, Spin goes on to the next statement, and Spot stays for ever.
            if scanner.peek()? != b'}' || self.assembly.state_marks[state] != ACCEPTING {
                return Err(Fault::at(offset, "`skip` is read only as the last state, labelled as `accept_all:` is"));
            }
            self.accept_all = Some(state);
        }
        Ok(())
    }

    fn labels(&mut self, state: StateId, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        loop {
            scanner.meter.tick(20)?;
            let (offset, is_first) = (scanner.next_offset()?, self.assembly.names.name(state).is_none());
            let name = scanner.name()?;
            let is_label = scanner.peek()? == b':' && !scanner.rest().starts_with("::");
            let Some(label) = name.filter(|_| is_label) else {
                scanner.seek(offset);
                return if is_first { Err(scanner.expected("a label, such as `T0_init:`")) } else { Ok(()) };
            };
            scanner.advance(1);
            if self.states.insert(label, state).is_some() {
                return Err(Fault::at(offset, format!("the label {} is defined twice", shortened(label))));
            }
            if is_first {
                self.assembly.names.set_name(state, label);
            }
            if label.starts_with("accept") {
                self.assembly.state_marks[state] = ACCEPTING;
            }
        }
    }

    fn options(&mut self, state: StateId, end: &str, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        while !scanner.eat_name(end)? {
            scanner.meter.tick(20)?;
            if !scanner.eat_keyword("::")? {
                return Err(scanner.expected(&format!("`::` or `{end}`")));
            }
            let is_atomic = scanner.eat_name("atomic")?;
            if is_atomic {
                scanner.expect(b'{', "`{` after `atomic`")?;
            }
            let offset = scanner.next_offset()?;
            let text = guard::read(scanner, &mut self.terms)?;
            let label = self.guards.label(&self.terms, text, offset, scanner.meter)?;
            if is_atomic {
                self.assertion(scanner)?;
                self.options.push((state, label, Target::Failure));
            } else if scanner.eat_keyword("->")? {
                if !scanner.eat_name("goto")? {
                    return Err(scanner.expected("`goto` after `->`"));
                }
                let offset = scanner.next_offset()?;
                let name = scanner.name()?.ok_or_else(|| scanner.expected("a label after `goto`"))?;
                self.options.push((state, label, Target::Label(name, offset)));
            } else if self.terms != [Term::Constant(false)] {
                return Err(scanner.expected("`&&`, `||` or `-> goto`; an expression needs parentheses around it"));
            }
            skip_semicolons(scanner)?;
        }
        Ok(())
    }

    /// Reads `-> assert(…) }` after a guard.
    fn assertion(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        scanner.expect_keyword("->", "`-> assert` after the guard")?;
        let offset = scanner.next_offset()?;
        if !scanner.eat_name("assert")? {
            return Err(scanner.expected("`assert` after `->`"));
        }
        let mut asserted = Vec::new();
        guard::read(scanner, &mut asserted)?;
        if asserted != [Term::Constant(false)] && asserted.strip_suffix(&[Term::Not]) != Some(&self.terms) {
            return Err(Fault::at(offset, "an assertion is read only if it negates its guard, or is `false`"));
        }
        skip_semicolons(scanner)?;
        scanner.expect(b'}', "`}` after the assertion")
    }

    fn finish(mut self, scanner: &mut Scanner) -> Result<Explicit, Fault> {
        for (source, label, target) in std::mem::take(&mut self.options) {
            scanner.meter.tick(10)?;
            let target = match target {
                Target::Label(name, offset) => *self
                    .states
                    .get(name)
                    .ok_or_else(|| Fault::at(offset, format!("the label {} is not defined", shortened(name))))?,
                Target::Failure => self.accept_all()?,
            };
            self.assembly.add_edge(source, label, target);
        }
        if let Some(state) = self.accept_all {
            self.assembly.add_edge(state, self.guards.any()?, state);
        }
        self.assembly.initial.push(StateId::ZERO);
        let vocabulary = self.guards.into_vocabulary(scanner.meter)?;
        Ok(self.assembly.finish(vocabulary, Acceptance::inf(0), 1, scanner.meter)?)
    }

    /// A claim need not declare the state that accepts everything.
    fn accept_all(&mut self) -> Result<StateId, Fault> {
        if let Some(state) = self.accept_all {
            return Ok(state);
        }
        let state = self.assembly.add_state()?;
        self.assembly.state_marks[state] = ACCEPTING;
        Ok(*self.accept_all.insert(state))
    }
}

fn skip_semicolons(scanner: &mut Scanner) -> Result<(), Fault> {
    while scanner.eat(b';')? {
        scanner.meter.tick(1)?;
    }
    Ok(())
}
