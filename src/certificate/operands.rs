//! Writes operands out: the conversions of those that the checker may be unable to read, and the automata of formulas.

use std::fmt::{self, Write};

use foldhash::HashMap;

use super::derived::{LACKING, written_colours, written_condition};
use super::text::Draft;
use crate::automaton::{
    Acceptance, Action, Binary, Explicit, LabelNode, LetterKind, Ltl, Operand, Part, PartId, Unary, Vocabulary,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::LabelId;

/// The symbol by which a certificate knows a letter of a nested word.
pub(crate) fn nested_symbol(kind: LetterKind, symbol: &str) -> String {
    match kind {
        LetterKind::Internal => symbol.to_owned(),
        LetterKind::Call => format!("\0call {symbol}"),
        LetterKind::Return => format!("\0return {symbol}"),
    }
}

/// Writes what the operand `role` is. The calls and returns of its alphabet count only if the question `is_nested`.
pub(crate) fn write_conversion(
    role: &str,
    operand: &Operand,
    is_nested: bool,
    draft: &mut Draft,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let text = match operand {
        Operand::Formula(formula) => in_parentheses(&formula.parsed, meter)?,
        Operand::Nondeterministic(graph) | Operand::Nested(graph, _) => in_hoa(operand, graph, is_nested, meter)?,
        _ => return Err(Halt::internal("this kind of operand has no conversion")),
    };
    meter.reserve(2 * text.len())?;
    draft.put("conversion ").put(role).put(" ").string(&text).end_line();
    Ok(())
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The operator of `part` in a formula, and in a line `temporal`.
pub(crate) fn spellings(part: Part) -> [&'static str; 2] {
    let both = match part {
        Part::Binary(Binary::Implies, ..) => return ["->", "implies"],
        Part::Binary(Binary::Equivalent, ..) => return ["<->", "iff"],
        Part::Constant(value) => return if value { ["1", "&"] } else { ["0", "|"] },
        Part::Proposition(_) => "",
        Part::Unary(operator, _) => match operator {
            Unary::Not => "!",
            Unary::Next => "X",
            Unary::Eventually => "F",
            Unary::Always => "G",
            Unary::Previous => "Y",
            Unary::WeakPrevious => "Z",
            Unary::Once => "O",
            Unary::Historically => "H",
        },
        Part::Binary(Binary::And, ..) => "&",
        Part::Binary(Binary::Or, ..) => "|",
        Part::Binary(Binary::Xor, ..) => "xor",
        Part::Binary(Binary::Until, ..) => "U",
        Part::Binary(Binary::WeakUntil, ..) => "W",
        Part::Binary(Binary::Release, ..) => "R",
        Part::Binary(Binary::StrongRelease, ..) => "M",
        Part::Binary(Binary::Since, ..) => "S",
        Part::Binary(Binary::Triggered, ..) => "T",
    };
    [both; 2]
}

fn in_parentheses(formula: &Ltl, meter: &mut Meter) -> Result<String, Halt> {
    let (mut text, mut pending) = ("pltl:".to_owned(), vec![Ok::<PartId, &str>(formula.root)]);
    while let Some(piece) = pending.pop() {
        meter.tick(20)?;
        match piece.map(|part| (formula.parts[part], spellings(formula.parts[part])[0])) {
            Err(word) | Ok((Part::Constant(_), word)) => text.push_str(word),
            Ok((Part::Proposition(index), _)) => text.push_str(&quoted(&formula.names[index as usize])),
            Ok((Part::Unary(_, a), operator)) => pending.extend([Err(")"), Ok(a), Err("("), Err(operator)]),
            Ok((Part::Binary(_, a, b), operator)) => {
                pending.extend([Err(")"), Ok(b), Err(" "), Err(operator), Err(" "), Ok(a), Err("(")]);
            }
        }
    }
    Ok(text)
}

/// A condition in which colours may be [`LACKING`].
struct Condition(Acceptance);

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.write(out, |colour| format!("{}{}", if colour < LACKING { "" } else { "!" }, colour % LACKING))
    }
}

/// HOA with the states and the colours of the file. A return has its caller as a second target.
fn in_hoa(operand: &Operand, automaton: &Explicit, is_nested: bool, meter: &mut Meter) -> Result<String, Halt> {
    let (graph, number) = (&automaton.tela.graph, |state| automaton.names.number(state));
    let mut text =
        format!("HOA: v1.1 Acceptance: {} {}", automaton.declared_colours, Condition(written_condition(automaton)));
    graph.initial.iter().for_each(|&state| _ = write!(text, " Start: {}", number(state)));
    let mut names = match operand {
        Operand::Nested(_, nesting) => nesting.internal.iter().map(|&it| automaton.symbols()[it].clone()).collect(),
        _ => automaton.alphabet().to_vec(),
    };
    let nested = automaton.heading.nested_letters.iter().filter(|_| is_nested);
    names.extend(nested.filter_map(|letter| Some(nested_symbol(letter.kind(), letter.symbol()?))));
    let places = HashMap::<&str, usize>::from_iter(names.iter().map(String::as_str).zip(0..));
    let is_over_symbols = matches!(automaton.vocabulary, Vocabulary::Symbols(_));
    _ = write!(text, " {}: {}", if is_over_symbols { "Alphabet" } else { "AP" }, names.len());
    names.iter().for_each(|name| _ = write!(text, " {}", quoted(name)));
    if let Vocabulary::Propositions { labels, .. } = &automaton.vocabulary {
        for (&node, id) in labels.nodes().iter().zip(LabelId::all()) {
            meter.tick(40)?;
            _ = match node {
                LabelNode::False => write!(text, " Alias: @{id} f"),
                LabelNode::Not(x) => write!(text, " Alias: @{id} !@{x}"),
                LabelNode::And(x, y) => write!(text, " Alias: @{id} @{x}&@{y}"),
                LabelNode::Or(x, y) => write!(text, " Alias: @{id} @{x}|@{y}"),
                LabelNode::Cube { start, end } => {
                    meter.tick(10 * (end - start) as usize)?;
                    let literals = labels.literals(start, end).iter();
                    let literals =
                        literals.map(|it| format!("&{}{}", if it.is_positive() { "" } else { "!" }, it.proposition()));
                    write!(text, " Alias: @{id} t{}", String::from_iter(literals))
                }
            };
        }
    }
    text.push_str(" --BODY--");
    let braced = |colours: &[u32]| String::from_iter(colours.iter().map(|colour| format!(" {colour}")));
    let stops = HashMap::from_iter(automaton.stop_labels.iter().copied());
    for state in graph.states() {
        meter.tick(60 + 100 * graph.edges(state).len())?;
        // A final state keeps its mark, and the edges repeat it.
        let is_final = automaton.marked_states.as_ref().is_some_and(|marked| marked.binary_search(&state).is_ok());
        let label = stops.get(&state).map_or_else(String::new, |label| format!("[@{label}]"));
        _ = write!(text, " State: {label}{}{}", number(state), if is_final { "{0}" } else { "" });
        for (edge, place) in graph.edges(state).iter().zip(graph.edge_range(state)) {
            let action = operand.action(place);
            _ = match automaton.symbols().get(edge.letter.index()) {
                Some(symbol) => write!(text, " [{}]", places[&*nested_symbol(action.kind(), symbol)]),
                None => write!(text, " [@{}]", edge.letter),
            };
            _ = match action {
                Action::Return(caller) => write!(text, "{}&{}", number(edge.target), number(caller)),
                _ => write!(text, "{}", number(edge.target)),
            };
            if let colours @ [_, ..] = written_colours(automaton, edge.marks) {
                _ = write!(text, "{{{}}}", braced(colours));
            }
        }
    }
    Ok(text + " --END--")
}

/// Writes `automaton`, which reads propositions, as the next one in between. Gives its name.
pub(crate) fn write_automaton(automaton: &Explicit, draft: &mut Draft, meter: &mut Meter) -> Result<String, Halt> {
    let Vocabulary::Propositions { names, labels } = &automaton.vocabulary else {
        return Err(Halt::internal("the automaton of a formula reads symbols"));
    };
    let (mut formulas, mut literals) = (Vec::<u32>::new(), Vec::new());
    for name in names {
        meter.tick(100)?;
        let holds = draft.name(name).and_then(|name| draft.formula("name", [name]))?;
        literals.push([draft.formula("not", [holds])?, holds]);
    }
    for &node in labels.nodes() {
        meter.tick(40)?;
        formulas.push(match node {
            LabelNode::False => draft.formula("or", []),
            LabelNode::Not(x) => draft.formula("not", [formulas[x]]),
            LabelNode::And(x, y) => draft.formula("and", [formulas[x], formulas[y]]),
            LabelNode::Or(x, y) => draft.formula("or", [formulas[x], formulas[y]]),
            LabelNode::Cube { start, end } => {
                meter.tick(10 * (end - start) as usize)?;
                let cube = labels.literals(start, end).iter();
                draft.formula("and", cube.map(|it| literals[it.proposition() as usize][usize::from(it.is_positive())]))
            }
        }?);
    }
    let (name, tela) = (draft.next_automaton(), &automaton.tela);
    draft.put("automaton ").put(&name).put(" ").put(&tela.acceptance.to_string()).end_line();
    draft.put("initial").numbers(tela.graph.initial.iter().map(|state| state.raw())).end_line();
    for (source, edge) in tela.graph.transitions() {
        meter.tick(40 + tela.marks.get(edge.marks).len())?;
        let colours = draft.colours(tela.marks.get(edge.marks))?;
        draft.put("edge").numbers([source.raw(), formulas[edge.letter], edge.target.raw(), colours]).end_line();
    }
    Ok(name)
}
