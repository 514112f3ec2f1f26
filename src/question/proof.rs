//! The certificate of version 2, for a question that is not one between plain automata. It is written once the verdict is known.

use std::sync::Arc;

use super::dead_ends::{self, Stuttering};
use super::finite;
use super::instance::Instance;
use super::relation::Violation;
use crate::alternation::proof::Temporal;
use crate::automaton::{Counterexample, Explicit, LabelNode, Lasso, Letter, LetterKind, Operand, Syntax, Vocabulary};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::reading::DeadEnds;
use crate::certificate::{self, Draft, nested_symbol, number_fresh};
use crate::complement::simplify::hide;
use crate::nested;
use crate::solver::{Check, Conjunction, Placed};

const STAGE: &str = "certificate";

/// The letter that follows a finite word for ever.
const END: &str = "\0end";

/// An operand as the checker sees it, with the name that the certificate has for it.
#[derive(Clone)]
struct Role {
    name: String,
    operand: Operand,
}

/// The operands that accept a word, and those that reject it.
type Sides = [Vec<Role>; 2];

/// Whether a certificate of version 1 can speak of `instance`.
pub(super) fn is_plain(instance: &Instance, check: &mut Check) -> Result<bool, Halt> {
    let (reading, is_nested) = (&check.options.reading, is_nested(instance));
    let is_plain = |it: &Operand| matches!(it, Operand::Nondeterministic(_)) && !needs_conversion(it, is_nested);
    let has_options = reading.finite || !instance.assumptions.is_empty();
    Ok(!has_options && instance.operands.iter().all(is_plain) && stuttered(instance, check)?.is_none())
}

fn has_calls(operand: &Operand) -> bool {
    operand.graph().is_some_and(|graph| !graph.heading.nested_letters.is_empty())
}

/// Calls that no edge reads matter only among all words.
fn is_nested(instance: &Instance) -> bool {
    instance.operands.iter().any(|it| it.is_nested() || instance.left().is_empty() && has_calls(it))
}

fn needs_conversion(operand: &Operand, is_nested: bool) -> bool {
    let is_foreign = |graph: &Arc<Explicit>| !matches!(graph.heading.syntax, None | Some(Syntax::Hoa | Syntax::Ba));
    operand.graph().is_none_or(is_foreign) || is_nested && has_calls(operand)
}

/// A with its runs that stutter, if it has any. The added states are in the order of the true names of their letters.
fn stuttered(instance: &Instance, check: &mut Check) -> Result<Option<Operand>, Halt> {
    if check.options.reading.dead_ends != Some(DeadEnds::Stutter) {
        return Ok(None);
    }
    let meter = &mut check.meter;
    let stopping = dead_ends::among(instance, 0..instance.left().len(), meter)?;
    let Some(first) = instance.left().first().and_then(Operand::graph).filter(|_| !stopping.is_empty()) else {
        return Ok(None);
    };
    let stuttering = Stuttering::new(instance, &stopping, true, meter)?;
    let mut a = Explicit::clone(stuttering.instance.left()[0].require_nondeterministic()?);
    let letters = Vec::from_iter(a.tela.graph.states().skip(first.state_count()).map(|state| {
        let label = a.tela.graph.edges(state)[0].letter;
        let mut holding = match &a.vocabulary {
            Vocabulary::Symbols(symbols) => vec![symbols[label].clone()],
            Vocabulary::Propositions { names, labels } => {
                let LabelNode::Cube { start, end } = labels.nodes()[label] else { return Vec::new() };
                let holding = labels.literals(start, end).iter().filter(|literal| literal.is_positive());
                holding.map(|literal| names[literal.proposition() as usize].clone()).collect()
            }
        };
        holding.sort_unstable();
        holding
    }));
    meter.tick(100 * letters.len())?;
    let mut distinct = Vec::from_iter(&letters);
    distinct.sort_unstable();
    distinct.dedup();
    number_fresh(&mut a, first.state_count(), |place| distinct.partition_point(|&other| *other < letters[place]))?;
    Ok(Some(a.into()))
}

/// Leaves the evidence in the draft of `check`: for the word that was `found`, or else for a yes.
pub(super) fn write(instance: &Instance, found: Option<&Counterexample>, check: &mut Check) -> Result<(), Halt> {
    let (decided_by, is_nested) = (check.stats.decided_by, is_nested(instance));
    let role = |name: String, operand: &Operand| Role { name, operand: operand.clone() };
    let mut left = Vec::from_iter(instance.left().iter().map(|a| role("A".into(), a)));
    let mut right = Vec::from_iter(instance.right().iter().zip(1..).map(|(b, number)| role(format!("B{number}"), b)));
    let assumed = instance.assumptions.iter().map(|members| &instance.operands[members.start]);
    let mut assumed = Vec::from_iter(assumed.zip(1..).map(|(operand, number)| role(format!("F{number}"), operand)));

    let mut draft = Draft::extended();
    for Role { name, operand } in left.iter().chain(&right).chain(&assumed) {
        if needs_conversion(operand.original(), is_nested) {
            certificate::write_conversion(name, operand.original(), is_nested, &mut draft, &mut check.meter)?;
        }
    }
    check.draft = Some(draft);
    if let Some(a) = stuttered(instance, check)? {
        left[0].operand = a;
    }
    if left.is_empty() {
        left.push(role("all".into(), &Operand::of_all_words(&instance.operands, &mut check.meter)?));
    }
    right.iter_mut().try_for_each(|b| replace_hiding_formula(b, check))?;
    for Role { operand, .. } in left.iter_mut().chain(&mut right).chain(&mut assumed) {
        if check.options.reading.finite {
            let states = operand.graph().map_or(0, |graph| graph.state_count());
            *operand = finite::ended(operand, END, &mut check.meter)?;
            operand.graph_mut().map_or(Ok(()), |graph| number_fresh(graph, states, |_| 0))?;
        }
    }

    let (mut cases, case) = (Vec::new(), |yes: &[Role], no: &[Role]| [[yes, &assumed].concat(), no.to_vec()]);
    for violation in instance.relation.violations() {
        match violation {
            Violation::OnlyLeft | Violation::NotRight => cases.push(case(&left, &right)),
            Violation::OnlyRight => cases.push(case(&right, &left)),
            Violation::Both => cases.extend(right.iter().map(|b| case(&[left[0].clone(), b.clone()], &[]))),
        }
    }
    match found {
        Some(found) => write_word(&found.word.0, &cases, check)?,
        None => cases.iter().try_for_each(|sides| prove(sides, is_nested, check))?,
    }
    check.stats.decided_by = decided_by;
    check.stats.set(STAGE, "bytes", check.draft.as_ref().map_or(0, Draft::len));
    Ok(())
}

/// Runs `task` on the draft.
fn writing<T>(check: &mut Check, task: impl FnOnce(&mut Draft, &mut Meter) -> Result<T, Halt>) -> Result<T, Halt> {
    let mut draft = check.draft.take().unwrap_or_default();
    let result = check.stage(STAGE, |meter| task(&mut draft, meter));
    check.draft = Some(draft);
    result
}

fn write_line(line: &str, check: &mut Check) {
    check.draft.iter_mut().for_each(|draft| draft.put(line).end_line());
}

/// If `b` is a formula with hidden names, shows that an automaton has the words of the formula, and hides them in that.
fn replace_hiding_formula(b: &mut Role, check: &mut Check) -> Result<(), Halt> {
    let (Operand::Projection(_, hidden), Operand::Formula(formula)) = (&b.operand, b.operand.original()) else {
        return Ok(());
    };
    let (whole, options) = (Role { name: b.name.clone(), operand: hidden.original.clone() }, check.options);
    let twin = writing(check, |draft, meter| {
        let temporal = Temporal::new(&[(formula, true)], draft, meter)?;
        let labelled = temporal.translate(false, options, draft, meter)?;
        draft.put(&format!("goal {} in {}", b.name, labelled.name)).end_line();
        temporal.justify(&labelled, draft);
        Ok(Role { name: labelled.name, operand: labelled.automaton.into() })
    })?;
    prove(&[vec![twin.clone()], vec![whole]], false, check)?;
    let names = Vec::from_iter(hidden.propositions.iter().map(|&place| &*formula.parsed.names[place as usize]));
    b.operand = writing(check, |draft, meter| {
        draft.put(&format!("hide {} {}", b.name, twin.name)).end_line();
        hide(&twin.operand, &names, meter)
    })?;
    Ok(())
}

/// `sides` with the plays of each alternating automaton in its place. Those must reject, whatever it must do.
fn with_plays(sides: &Sides, meter: &mut Meter) -> Result<Sides, Halt> {
    let mut replaced = Sides::default();
    for (role, side) in sides.iter().zip(0..).flat_map(|(roles, side)| roles.iter().map(move |role| (role, side))) {
        let Operand::Alternating(automaton, branching) = &role.operand else {
            replaced[side].push(role.clone());
            continue;
        };
        let operand = certificate::plays(&role.name, (automaton, branching), side == 0, meter)?.into();
        replaced[1].push(Role { name: format!("{}{}", role.name, if side == 0 { ".dual" } else { "" }), operand });
    }
    Ok(replaced)
}

/// A word with these `sides`, if there is one.
fn search([accepting, rejecting]: &Sides, check: &mut Check) -> Result<Option<Counterexample>, Halt> {
    let named = Vec::from_iter(accepting.iter().chain(rejecting).map(|role| role.operand.clone()));
    let (accepting, rejecting) = named.split_at(accepting.len());
    let left = accepting.first().map(|operand| Placed { place: 0, operand });
    let rejecting = rejecting.iter().zip(1..).map(|(operand, place)| Placed { place, operand }).collect();
    Conjunction { named: &named, left, accepting: accepting.iter().skip(1).collect(), rejecting }.counterexample(check)
}

/// Writes `word`, or another one that has the choices of a player too.
fn write_word(word: &Lasso<Letter>, cases: &[Sides], check: &mut Check) -> Result<(), Halt> {
    let (mut word, draft) = (word.clone(), check.draft.take());
    if cases.iter().flatten().flatten().any(|role| matches!(role.operand, Operand::Alternating(..))) {
        let mut words = cases.iter().map(|sides| search(&with_plays(sides, &mut check.meter)?, check));
        let found = words.find_map(Result::transpose).transpose()?;
        word = found.ok_or_else(|| Halt::internal("the plays of an automaton contradict the verdict"))?.word.0;
    } else if word.cycle.is_empty() {
        word.cycle.push(Letter::from_symbol(END));
    }
    check.draft = draft;
    // A cycle that starts at its least depth has the calls of all its returns.
    let (mut depth, mut least) = (0isize, (0, 0));
    for (letter, length) in word.cycle.iter().zip(1..) {
        depth += isize::from(letter.kind() == LetterKind::Call) - isize::from(letter.kind() == LetterKind::Return);
        least = least.min((depth, length));
    }
    word.prefix.extend_from_slice(&word.cycle[..least.1]);
    word.cycle.rotate_left(least.1);
    let flat =
        |it: &Letter| it.symbol().map_or(it.clone(), |name| Letter::from_symbol(&nested_symbol(it.kind(), name)));
    writing(check, |draft, meter| certificate::write_word(&word.map(flat), draft, meter))
}

/// Writes the goal that no word has these `sides`, and its proof.
fn prove(sides: &Sides, is_nested: bool, check: &mut Check) -> Result<(), Halt> {
    let [left, right] = sides.each_ref().map(|side| String::from_iter(side.iter().map(|it| format!(" {}", it.name))));
    write_line(&format!("goal{left} in{right}"), check);
    if is_nested {
        let [a] = &sides[0][..] else {
            let cause = "there is no certificate for a yes about nested words that several automata must accept, as under \
                         `disjoint` or --assume";
            return Err(Error::input(None, cause).into());
        };
        return nested::proof::prove(&a.operand, &Vec::from_iter(sides[1].iter().map(|b| &b.operand)), check);
    }
    let (sides, options) = (with_plays(sides, &mut check.meter)?, check.options);
    let (mut formulas, [mut holding, mut covered]) = (Vec::new(), Sides::default());
    for (roles, automata, accepts) in [(&sides[0], &mut holding, true), (&sides[1], &mut covered, false)] {
        for Role { name, operand } in roles {
            match operand {
                Operand::Formula(formula) => formulas.push((formula, accepts)),
                _ => automata.push(Role {
                    name: name.clone(),
                    operand: Operand::Nondeterministic(Arc::clone(operand.require_nondeterministic()?)),
                }),
            }
        }
    }
    // Beside any other operand that accepts, all words say nothing.
    if holding.len() + formulas.len() > 1 {
        holding.retain(|role| role.name != "all");
    }
    if !formulas.is_empty() {
        let is_alone = holding.is_empty() && covered.is_empty();
        holding.push(writing(check, |draft, meter| {
            let temporal = Temporal::new(&formulas, draft, meter)?;
            let labelled = match is_alone {
                true => temporal.refute(options, draft, meter)?,
                false => temporal.translate(false, options, draft, meter)?,
            };
            temporal.justify(&labelled, draft);
            Ok(Role { name: labelled.name, operand: labelled.automaton.into() })
        })?);
    }
    let all = || {
        Explicit::of_all_words(&Vec::from_iter(covered.iter().map(|it| it.operand.clone())), &mut check.meter.clone())
    };
    let last = if covered.is_empty() && holding.len() > 1 { holding.pop() } else { None };
    let mut factors = holding.into_iter();
    let first = factors.next().map_or_else(|| all().map(|all| Role { name: "all".into(), operand: all.into() }), Ok)?;
    let product = writing(check, |draft, meter| factors.try_fold(first, |x, y| multiply(&x, &y, draft, meter)))?;
    if covered.is_empty() {
        let line = format!("disjoint {} {}", product.name, last.as_ref().map_or("all", |last| &last.name));
        write_line(&line, check);
        return Ok(());
    }
    let cast = [&product].into_iter().chain(&covered).map(|role| role.name.clone()).collect();
    writing(check, |draft, _| Ok(std::mem::replace(&mut draft.cast, cast)))?;
    match search(&[vec![product], covered], check)? {
        None => Ok(()),
        Some(_) => Err(Halt::internal("the automata of a certificate contradict the verdict")),
    }
}

/// Writes the line `product`.
fn multiply(x: &Role, y: &Role, draft: &mut Draft, meter: &mut Meter) -> Result<Role, Halt> {
    let both = [x.operand.require_nondeterministic()?, y.operand.require_nondeterministic()?];
    draft.put(&format!("product {} {} {}", x.name, y.name, both[0].declared_colours));
    let operand = certificate::write_pairs(both, draft, meter)?.into();
    draft.end_line();
    Ok(Role { name: draft.next_automaton(), operand })
}
