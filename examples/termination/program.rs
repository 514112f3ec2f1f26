//! Counter programs, and the automata of their infinite paths.
//!
//! ```text
//! program   = proc f { … } … statement …
//! statement = x += 2 | x -= 2 | x = y | x = 2 | x = * | call f | while test { … } | if test { … } [else { … }]
//! test      = * | a < b | a <= b | a > b | a >= b
//! ```
//!
//! Variables hold unbounded integers, `*` is any value or either branch, and `#` starts a comment. Spaces stand
//! between all tokens. A call works on copies of all variables, so the caller finds its own unchanged.

use std::collections::BTreeMap;
use std::sync::Arc;

use incl::{Automaton, Builder};

use crate::Result;

/// `high - low`, where each is a variable or a number.
#[derive(Debug, Clone)]
pub struct Difference {
    pub high: String,
    pub low: String,
}

/// What a statement does, as far as ranking functions care.
#[derive(Debug, Clone)]
pub enum Effect {
    Nothing,
    /// Passes only if the difference is not negative.
    Assume(Difference),
    Add(String, i16),
    Overwrite(String),
}

type Statement = (String, Effect);

pub struct Program {
    /// Its states are places in the program, and its symbols are statements. Every infinite path accepts.
    pub automaton: Automaton,
    pub effects: Arc<BTreeMap<String, Effect>>,
    /// Each name is the symbol of its calls and of its returns.
    pub procedures: Vec<String>,
}

impl Program {
    pub fn parse(text: &str) -> Result<Program> {
        let code = text.lines().map(|line| line.split('#').next().unwrap_or_default());
        let tokens = code.zip(1..).flat_map(|(code, line)| code.split_whitespace().map(move |token| (token, line)));
        // The empty token stands for the end.
        let mut tokens: Vec<_> = tokens.chain([("", text.lines().count())]).collect();
        tokens.reverse();
        let (effects, procedures, calls) = Default::default();
        let mut parser = Parser { tokens, builder: Builder::over_symbols(), effects, procedures, calls };
        parser.builder.set_acceptance("0 t")?;
        while parser.take(|token| token == "proc").is_some() {
            parser.procedure()?;
        }
        let start = parser.place();
        parser.builder.add_initial(start)?;
        parser.statements(start)?;
        parser.expect("a statement", str::is_empty)?;
        parser.link()?;
        let procedures = parser.procedures.into_keys().map(String::from).collect();
        Ok(Program { automaton: parser.builder.build()?, effects: Arc::new(parser.effects), procedures })
    }
}

struct Parser<'a> {
    /// The tokens that are left with their lines, the next one last.
    tokens: Vec<(&'a str, usize)>,
    builder: Builder,
    effects: BTreeMap<String, Effect>,
    /// The first and the last place of each.
    procedures: BTreeMap<&'a str, (u32, u32)>,
    calls: Vec<CallSite<'a>>,
}

struct CallSite<'a> {
    callee: &'a str,
    line: usize,
    before: u32,
    after: u32,
}

impl<'a> Parser<'a> {
    fn procedure(&mut self) -> Result<()> {
        let defined = Vec::from_iter(self.procedures.keys().copied());
        let name = self.expect("a new name", |token| is_name(token) && !defined.contains(&token))?;
        let entry = self.place();
        let exit = self.block(entry, skip())?;
        self.procedures.insert(name, (entry, exit));
        Ok(())
    }

    /// Adds the calls and returns, once all procedures are known.
    fn link(&mut self) -> Result<()> {
        for &CallSite { callee, line, before, after } in &self.calls {
            let &(entry, exit) =
                self.procedures.get(callee).ok_or_else(|| format!("line {line}: there is no procedure {callee}"))?;
            self.builder.add_call(before, callee, entry, &[])?;
            self.builder.add_return(exit, before, callee, after, &[])?;
        }
        Ok(())
    }

    /// Adds the statements that follow at the place `at`, and returns the place after them.
    fn statements(&mut self, mut at: u32) -> Result<u32> {
        while let Some(word) = self.take(is_name) {
            at = match word {
                "while" => {
                    let [holds, fails] = self.test()?;
                    let end = self.block(at, holds)?;
                    self.edge(end, skip(), at)?;
                    self.step(at, fails)?
                }
                "if" => {
                    let [holds, fails] = self.test()?;
                    let end = self.block(at, holds)?;
                    let join = match self.take(|word| word == "else") {
                        Some(_) => self.block(at, fails)?,
                        None => self.step(at, fails)?,
                    };
                    self.edge(end, skip(), join)?
                }
                "call" => {
                    let line = self.line();
                    let (callee, after) = (self.expect("a procedure", is_name)?, self.place());
                    self.calls.push(CallSite { callee, line, before: at, after });
                    after
                }
                variable => {
                    let assignment = self.assignment(variable)?;
                    self.step(at, assignment)?
                }
            };
        }
        Ok(at)
    }

    /// A block in braces, which is entered from `at` by `entry`.
    fn block(&mut self, at: u32, entry: Statement) -> Result<u32> {
        self.expect("`{`", |token| token == "{")?;
        let start = self.step(at, entry)?;
        let end = self.statements(start)?;
        self.expect("`}`", |token| token == "}")?;
        Ok(end)
    }

    fn assignment(&mut self, variable: &str) -> Result<Statement> {
        let operator = self.expect("`=`, `+=` or `-=`", |token| ["=", "+=", "-="].contains(&token))?;
        if operator == "=" {
            let value = self.expect("a variable, a number or `*`", |token| token == "*" || is_operand(token))?;
            return Ok((format!("{variable} = {value}"), Effect::Overwrite(variable.into())));
        }
        let amount = i16::from(self.expect("a number up to 255", |token| token.parse::<u8>().is_ok())?.parse::<u8>()?);
        let effect = Effect::Add(variable.into(), if operator == "+=" { amount } else { -amount });
        Ok((format!("{variable} {operator} {amount}"), effect))
    }

    /// The statements that pass if the test holds, and if it fails.
    fn test(&mut self) -> Result<[Statement; 2]> {
        if self.take(|token| token == "*").is_some() {
            return Ok([skip(), skip()]);
        }
        let left = self.expect("a test", is_operand)?;
        let opposites = [("<", ">="), ("<=", ">"), (">", "<="), (">=", "<")];
        let operator = self.expect("a comparison", |token| opposites.iter().any(|pair| pair.0 == token))?;
        let opposite = BTreeMap::from(opposites)[operator];
        let right = self.expect("a variable or a number", is_operand)?;
        Ok([operator, opposite].map(|operator| {
            let (high, low) = if operator.starts_with('>') { (left, right) } else { (right, left) };
            (format!("{left} {operator} {right}"), Effect::Assume(Difference { high: high.into(), low: low.into() }))
        }))
    }

    fn place(&mut self) -> u32 {
        self.builder.add_named_state(&format!("line {}", self.line()))
    }

    fn line(&self) -> usize {
        self.tokens.last().map_or(0, |&(_, line)| line)
    }

    fn step(&mut self, from: u32, statement: Statement) -> Result<u32> {
        let to = self.place();
        self.edge(from, statement, to)
    }

    fn edge(&mut self, from: u32, (text, effect): Statement, to: u32) -> Result<u32> {
        self.builder.add_edge(from, &text, to, &[])?;
        self.effects.insert(text, effect);
        Ok(to)
    }

    fn take(&mut self, fits: impl Fn(&str) -> bool) -> Option<&'a str> {
        self.tokens.pop_if(|(token, _)| fits(token)).map(|(token, _)| token)
    }

    fn expect(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Result<&'a str> {
        let (found, line) = self.tokens.last().copied().unwrap_or_default();
        self.take(fits).ok_or_else(|| format!("line {line}: expected {what}, found {found:?}").into())
    }
}

fn skip() -> Statement {
    ("skip".into(), Effect::Nothing)
}

fn is_name(token: &str) -> bool {
    token.starts_with(char::is_alphabetic) && token.chars().all(|c| c.is_alphanumeric() || c == '_')
}

fn is_operand(token: &str) -> bool {
    is_name(token) || token.parse::<i64>().is_ok()
}
