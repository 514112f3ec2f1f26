//! The automata that a script of Ultimate declares, nested or not. No statement is run.

use std::borrow::Cow;

use memchr::memmem;

use super::assembly::{Assembly, Declared, Stack};
use super::fault::{Fault, shortened};
use super::scanner::{Comments, END, Scanner};
use crate::automaton::LetterKind::{self, Call, Internal, Return};
use crate::automaton::{ACCEPTING, Acceptance, Action, Letter, Operand, Vocabulary};
use crate::base::budget::Meter;
use crate::base::ids::{LabelId, StateId};

const FINITE: &str = "FiniteAutomaton";
const NESTED: &str = "NestedWordAutomaton";
const OTHER_TYPES: [&str; 6] = [
    "EpsilonNestedWordAutomaton",
    "PetriNet",
    "AlternatingAutomaton",
    "TreeAutomaton",
    "CountingAutomaton",
    "RabinAutomaton",
];

/// Parts of the names of Ultimate's operations that ask about a language. Those about infinite words also have `buchi` in theirs.
const QUESTIONS: [&str; 7] =
    ["sIncluded", "sEquivalent", "sEmpty", "sUniversal", "ccepts", "nclusionViaDifference", "nclusionCheck"];

fn types() -> impl Iterator<Item = &'static str> {
    [FINITE, NESTED].into_iter().chain(OTHER_TYPES)
}

/// Whether a text that is in no other format names a type of automaton.
pub(super) fn is_likely(text: &str) -> bool {
    types().any(|name| memmem::find(text.as_bytes(), name.as_bytes()).is_some())
}

/// Whether the `script` asks about a language, and never about infinite words.
pub(super) fn asks_finite(script: &str, meter: &mut Meter) -> Result<bool, Fault> {
    let has_question =
        |text: &str| QUESTIONS.iter().any(|part| memmem::find(text.as_bytes(), part.as_bytes()).is_some());
    if !has_question(script) {
        return Ok(false);
    }
    let (scanner, mut asks) = (&mut Scanner::new(script, meter), false);
    scanner.restart(0, Comments::Flat);
    while scanner.peek()? != END {
        let token = token(scanner)?;
        if scanner.peek()? == b'(' && !token.starts_with('"') && has_question(token) {
            if token.to_ascii_lowercase().contains("buchi") {
                return Ok(false);
            }
            asks = true;
        }
    }
    Ok(asks)
}

/// Takes a name, a string or a sign, and gives its text.
fn token<'a>(scanner: &mut Scanner<'a, '_>) -> Result<&'a str, Fault> {
    scanner.meter.tick(10)?;
    let start = scanner.next_offset()?;
    if identifier(scanner)?.is_none() {
        scanner.advance(scanner.rest().chars().next().map_or(0, char::len_utf8));
    }
    Ok(&scanner.since(start)[..scanner.offset() - start])
}

/// Moves past statements to the next declaration, and gives its offset.
pub(super) fn find_declaration(scanner: &mut Scanner) -> Result<Option<usize>, Fault> {
    let (mut depth, mut last_statement) = (0usize, None);
    loop {
        let (offset, token) = (scanner.next_offset()?, token(scanner)?);
        match token {
            // A file that is cut inside the keyword of a declaration must not pass for one with fewer automata.
            "" => {
                return last_statement.map_or(Ok(None), |at| Err(Fault::at(at, "the file ends inside this statement")));
            }
            "(" | "{" => depth += 1,
            ")" | "}" if depth == 0 => {
                return Err(Fault::at(offset, format!("expected a statement, but found `{token}`")));
            }
            ")" | "}" => depth -= 1,
            _ if depth == 0 && types().any(|known| known == token) => {
                let declares = starts_fields(scanner)?;
                scanner.seek(if declares { offset } else { offset + token.len() });
                if declares {
                    return Ok(Some(offset));
                }
            }
            _ => {}
        }
        last_statement = last_statement.or(Some(offset)).filter(|_| depth > 0 || !matches!(token, ";" | "}"));
    }
}

/// Moves past the declaration at `start`, whatever its type. No field has a semicolon.
pub(super) fn skip_declaration(start: usize, scanner: &mut Scanner) -> Result<(), Fault> {
    scanner.seek(start);
    let mut depth = 0usize;
    loop {
        match (token(scanner)?, depth) {
            (";", 0) => return Ok(()),
            ("" | ";", _) | (")", 0) => return Err(scanner.expected("the end of the declaration")),
            ("(", _) => depth += 1,
            (")", _) => depth -= 1,
            _ => {}
        }
    }
}

/// The name of the automaton with whose declaration `text` starts.
pub(super) fn declared_name(text: &str, meter: &mut Meter) -> Result<String, Fault> {
    let scanner = &mut Scanner::new(text, meter);
    scanner.restart(0, Comments::Flat);
    scanner.name()?;
    Ok(identifier(scanner)?.unwrap_or_default().into_owned())
}

/// Whether `NAME = ( FIELD =` follows. A variable that gets the result of an operation starts alike.
fn starts_fields(scanner: &mut Scanner) -> Result<bool, Fault> {
    let is_named = identifier(scanner)?.is_some();
    Ok(is_named && scanner.eat(b'=')? && scanner.eat(b'(')? && scanner.name()?.is_some() && scanner.eat(b'=')?)
}

/// Reads the declaration that `find_declaration` has found.
pub(super) fn read(scanner: &mut Scanner) -> Result<Operand, Fault> {
    let offset = scanner.next_offset()?;
    let is_nested = match scanner.name()?.unwrap_or_default() {
        FINITE => false,
        NESTED => true,
        other => return Err(Fault::at(offset, format!("the type {other} is not read, only {FINITE} and {NESTED}"))),
    };
    let (mut assembly, mut stack, mut states) = (Assembly::default(), Stack::default(), Declared::default());
    assembly.name = identifier(scanner)?.map(Cow::into_owned);
    scanner.expect(b'=', "`=`")?;
    scanner.expect(b'(', "`(`")?;

    let [calls, internal, returns] = if is_nested {
        [
            alphabet(scanner, "callAlphabet", Call, &mut stack)?,
            alphabet(scanner, "internalAlphabet", Internal, &mut stack)?,
            alphabet(scanner, "returnAlphabet", Return, &mut stack)?,
        ]
    } else {
        [Declared::default(), alphabet(scanner, "alphabet", Internal, &mut stack)?, Declared::default()]
    };
    names(scanner, "states", |name, _| {
        if states.declare(name)? as usize == assembly.state_marks.len() {
            let state = assembly.add_state()?;
            assembly.names.set_name(state, name);
        }
        Ok(())
    })?;
    let state = |name: &str, offset| states.get(name, "state", offset).map(StateId::from_raw);
    names(scanner, "initialStates", |name, offset| state(name, offset).map(|state| assembly.initial.push(state)))?;
    names(scanner, "finalStates", |name, offset| {
        state(name, offset).map(|state| assembly.state_marks[state] = ACCEPTING)
    })?;

    let fields = [
        ("callTransitions", Call, &calls),
        ("internalTransitions", Internal, &internal),
        ("returnTransitions", Return, &returns),
    ];
    // The symbols are the internal letters, and then the other names that have a transition.
    let (mut symbols, mut degrees) = (Declared { names: internal.names.clone() }, vec![0; assembly.state_marks.len()]);
    for &(field, kind, letters) in if is_nested { &fields[..] } else { &fields[1..2] } {
        open_field(scanner, if is_nested { field } else { "transitions" })?;
        let (expected, letter_kind) = match kind {
            Internal => ("a transition `(source letter target)`, or `}`", "letter"),
            Call => ("a call `(source letter target)`, or `}`", "call letter"),
            Return => ("a return `(source caller letter target)`, or `}`", "return letter"),
        };
        let mut labels = Vec::new();
        while !scanner.eat(b'}')? {
            scanner.meter.tick(40)?;
            scanner.expect(b'(', expected)?;
            let source = StateId::from_raw(declared(scanner, &states, "state")?);
            let action = match kind {
                Internal => Action::Internal,
                Call => Action::Call,
                Return => Action::Return(StateId::from_raw(declared(scanner, &states, "calling state")?)),
            };
            let mut letter = declared(scanner, letters, letter_kind)?;
            let target = StateId::from_raw(declared(scanner, &states, "state")?);
            scanner.expect(b')', "`)` after the target of a transition")?;
            if kind != Internal {
                if labels.is_empty() {
                    let names = stack.letters.iter().filter(|letter| letter.kind() == kind).filter_map(Letter::symbol);
                    labels = names.map(|name| symbols.declare(name)).collect::<Result<_, _>>()?;
                }
                letter = labels[letter as usize];
                stack.actions.push((source, degrees[source], action));
            }
            degrees[source] += 1;
            assembly.add_edge(source, LabelId::from_raw(letter), target);
        }
        if is_nested && kind != Return {
            scanner.expect(b',', "`,` after a field")?;
        }
    }
    scanner.expect(b')', "`)` after the last field")?;
    scanner.expect(b';', "`;` after a declaration")?;
    let vocabulary = Vocabulary::Symbols(symbols.names.into_list(scanner.meter)?);
    let automaton = assembly.finish(vocabulary, Acceptance::inf(0), 1, scanner.meter)?;
    Ok(stack.add_to(automaton, LabelId::below(internal.names.count())))
}

/// Reads a field that lists the letters of one `kind`. Calls and returns are also added to `stack`.
fn alphabet(scanner: &mut Scanner, field: &str, kind: LetterKind, stack: &mut Stack) -> Result<Declared, Fault> {
    let mut letters = Declared::default();
    names(scanner, field, |name, _| {
        if letters.names.intern(name)?.1 && kind != Internal {
            stack.letters.push(Letter::nested(kind, name));
        }
        Ok(())
    })?;
    Ok(letters)
}

fn open_field(scanner: &mut Scanner, field: &str) -> Result<(), Fault> {
    if !scanner.eat_name(field)? {
        return Err(scanner.expected(&format!("the field `{field}`")));
    }
    scanner.expect(b'=', "`=` after the name of a field")?;
    scanner.expect(b'{', "`{` after `=`")
}

/// Reads a field that lists names, with the comma after it. `each` gets them with their offsets.
fn names(
    scanner: &mut Scanner,
    field: &str,
    mut each: impl FnMut(&str, usize) -> Result<(), Fault>,
) -> Result<(), Fault> {
    open_field(scanner, field)?;
    while !scanner.eat(b'}')? {
        scanner.meter.tick(20)?;
        let offset = scanner.offset();
        each(&identifier(scanner)?.ok_or_else(|| scanner.expected("a name or `}`, without commas"))?, offset)?;
    }
    scanner.expect(b',', "`,` after a field")
}

fn declared(scanner: &mut Scanner, among: &Declared, kind: &str) -> Result<u32, Fault> {
    let offset = scanner.next_offset()?;
    among.get(&identifier(scanner)?.ok_or_else(|| scanner.expected(&format!("a {kind}")))?, kind, offset)
}

fn identifier<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Option<Cow<'a, str>>, Fault> {
    scanner.name()?.map_or_else(|| string(scanner), |name| Ok(Some(name.into())))
}

/// Takes the next token if it is a string. It lies on one line, and has the escapes of Java.
fn string<'a>(scanner: &mut Scanner<'a, '_>) -> Result<Option<Cow<'a, str>>, Fault> {
    let start = scanner.next_offset()?;
    if !scanner.eat(b'"')? {
        return Ok(None);
    }
    let mut text = Cow::Borrowed("");
    loop {
        let rest = scanner.rest();
        let stop = memchr::memchr3(b'"', b'\\', b'\n', rest.as_bytes()).unwrap_or(rest.len());
        scanner.meter.tick(2 + stop / 16)?;
        text += &rest[..stop];
        scanner.advance(stop);
        let escaped = match rest.as_bytes()[stop..] {
            [b'"', ..] => break,
            [b'\\', b'b', ..] => '\x08',
            [b'\\', b't', ..] => '\t',
            [b'\\', b'n', ..] => '\n',
            [b'\\', b'f', ..] => '\x0c',
            [b'\\', b'r', ..] => '\r',
            [b'\\', sign @ (b'"' | b'\'' | b'\\'), ..] => char::from(sign),
            [b'\\', _, ..] => {
                let escape: String = scanner.rest().chars().take(2).collect();
                return Err(Fault::at(scanner.offset(), format!("the escape `{}` is unknown", shortened(&escape))));
            }
            _ => return Err(Fault::at(start, "the string that starts here does not end on its line")),
        };
        text.to_mut().push(escaped);
        scanner.advance(2);
    }
    scanner.advance(1);
    Ok(Some(text))
}
