//! Refuses a question whose operands can be read in two ways. Each message shows both, and what to type for each.

use foldhash::{HashMap, HashSet};

use super::instance::{Instance, accepts_every_run};
use super::relation::Relation;
use crate::automaton::Operand;
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::reading::{DeadEnds, Reading};

/// Gives the message, if it finds its kind of doubt.
type Rule = fn(&Instance, &Reading, &mut Meter) -> Result<Option<String>, Halt>;

const RULES: &[Rule] = &[
    finite_words,
    claim_without_question,
    several_properties,
    system_without_start,
    name_that_system_lacks,
    names_in_two_cases,
];

pub(super) fn refuse(instance: &Instance, reading: &Reading, meter: &mut Meter) -> Result<(), Halt> {
    RULES.iter().try_for_each(|rule| {
        rule(instance, reading, meter)?.map_or(Ok(()), |cause| Err(Error::ambiguous(&cause).into()))
    })
}

fn finite_words(instance: &Instance, reading: &Reading, _: &mut Meter) -> Result<Option<String>, Halt> {
    let asks_finite = |operand: &&Operand| operand.graph().is_some_and(|graph| graph.heading.asks_finite);
    Ok(instance.operands.iter().find(asks_finite).filter(|_| !reading.infinite && !reading.finite).map(|operand| {
        format!(
            "the script of {} asks only about finite words: give --finite to ask about those, or --infinite to read its automata \
             as Büchi automata over infinite words",
            operand.origin()
        )
    }))
}

fn claim_without_question(instance: &Instance, _: &Reading, _: &mut Meter) -> Result<Option<String>, Halt> {
    let claim = instance.right().iter().find(|b| b.is_never_claim());
    Ok(claim.filter(|_| !instance.is_relation_named && instance.is_about_system()).map(|claim| {
        format!(
            "{} is a never claim, so the question must be named: ask `disjoint` if it accepts the bad words, as claims usually \
             do, or `check` if it accepts the good ones (in a batch, `--question disjoint` or `--question check`)",
            claim.origin()
        )
    }))
}

fn several_properties(instance: &Instance, reading: &Reading, _: &mut Meter) -> Result<Option<String>, Halt> {
    // To be disjoint from a union is to be so from each member, so there the readings agree.
    let is_open = instance.relation != Relation::Disjoint && !instance.is_union && !reading.union;
    let count = instance.right().len();
    let has_several = count > 1 && instance.right().iter().any(Operand::is_property) && instance.is_about_system();
    Ok((is_open && has_several).then(|| {
        format!(
            "the system {} is followed by {count} properties: if all of them must hold, ask `incl requirements --model`; \
             if each run needs to meet only one of them, give --union",
            instance.left()[0].origin()
        )
    }))
}

fn system_without_start(instance: &Instance, reading: &Reading, _: &mut Meter) -> Result<Option<String>, Halt> {
    let is_open = instance.relation != Relation::Empty
        && reading.dead_ends != Some(DeadEnds::Ignore)
        && instance.is_about_system();
    let mut graphs = instance.left().iter().filter_map(Operand::graph).filter(|_| is_open);
    Ok(graphs.find(|a| a.state_count() > 0 && a.tela.graph.initial.is_empty()).map(|a| {
        format!(
            "the system {} has states but none is initial, so it has no run: name the initial state, as `Start:` does in HOA, or \
             give `--dead-ends ignore` if it is meant to have no word",
            a.origin
        )
    }))
}

fn name_that_system_lacks(instance: &Instance, reading: &Reading, meter: &mut Meter) -> Result<Option<String>, Halt> {
    if !instance.is_about_system() {
        return Ok(None);
    }
    let declared = Vec::from_iter(instance.left().iter().flat_map(Operand::alphabet));
    meter.tick(10 * declared.len())?;
    let known = HashSet::from_iter(declared.iter().copied().chain(&reading.free));
    let mut names =
        instance.others().iter().flat_map(|operand| operand.alphabet().iter().map(move |name| (operand, name)));
    let Some((operand, name)) = names.find(|(_, name)| !known.contains(name)) else { return Ok(None) };
    let mut nearest = Vec::new();
    for known in declared {
        meter.tick(20 + name.len() * known.len())?;
        nearest.push((strsim::osa_distance(&name.to_lowercase(), &known.to_lowercase()), known));
    }
    let mend = match nearest.into_iter().min_by_key(|&(distance, _)| distance) {
        Some((_, known)) => format!("write a declared one, of which the nearest is \"{known}\""),
        None => "declare it there".to_owned(),
    };
    Ok(Some(format!(
        "{} has the name \"{name}\", which the system {} does not declare: {mend}, or give `{}` if it may take any value \
         at each step",
        operand.origin(),
        instance.left()[0].origin(),
        free_option(name)
    )))
}

/// Two names that differ only in case are taken for different ones if some operand has both.
fn names_in_two_cases(instance: &Instance, reading: &Reading, meter: &mut Meter) -> Result<Option<String>, Halt> {
    let Some((first, others)) = instance.operands.split_first() else { return Ok(None) };
    let mut others = others.iter().map(Operand::alphabet).filter(|&names| names != first.alphabet()).peekable();
    if others.peek().is_none() {
        return Ok(None);
    }
    // The first operand lacks one name of each such pair, and mostly it lacks none at all.
    meter.tick(10 * first.alphabet().len())?;
    let (known, mut spellings) = (HashSet::from_iter(first.alphabet()), HashMap::<String, Vec<Spelling>>::default());
    for name in others.flatten() {
        meter.tick(10)?;
        if !known.contains(name) {
            spellings.entry(name.to_lowercase()).or_default();
        }
    }
    let mut clashing = Vec::new();
    for (place, operand) in instance.operands.iter().enumerate().filter(|_| !spellings.is_empty()).collect::<Vec<_>>() {
        for name in operand.alphabet().iter().filter(|name| !reading.free.contains(name)) {
            meter.tick(30 + reading.free.len())?;
            let key = name.to_lowercase();
            let Some(group) = spellings.get_mut(&key) else { continue };
            meter.tick(group.len())?;
            match group.iter_mut().find(|spelling| spelling.name == name) {
                Some(spelling) => spelling.holders.push(place),
                None => {
                    clashing.extend((group.len() == 1).then_some(key));
                    group.push(Spelling { name, holders: vec![place] });
                }
            }
        }
    }
    for group in clashing.iter().map(|key| &spellings[key]) {
        for (x, y) in group.iter().enumerate().flat_map(|(index, x)| group[index + 1..].iter().map(move |y| (x, y))) {
            meter.tick(10 + 4 * x.holders.len())?;
            let holders = [x, y].map(|spelling| &instance.operands[spelling.holders[0]]);
            let are_apart = x.holders.iter().all(|holder| y.holders.binary_search(holder).is_err());
            if are_apart && !are_unrelated(instance, holders, meter)? {
                let [of_x, of_y] = holders.map(Operand::origin);
                return Ok(Some(format!(
                    "\"{}\" in {of_x} and \"{}\" in {of_y} differ only in case: spell them alike if they are one name, or give \
                     `{}` if they are two",
                    x.name,
                    y.name,
                    free_option(y.name)
                )));
            }
        }
    }
    Ok(None)
}

/// Whether nothing suggests that two operands speak of the same things: the question is about no model and no property, and
/// their lists of names have different lengths and nothing in common. Names are then free text, in which case counts.
fn are_unrelated(instance: &Instance, [x, y]: [&Operand; 2], meter: &mut Meter) -> Result<bool, Halt> {
    let is_typed = |operand: &Operand| operand.is_property() || accepts_every_run(operand);
    if x.alphabet().len() == y.alphabet().len() || instance.operands.iter().any(is_typed) {
        return Ok(false);
    }
    meter.tick(10 * (x.alphabet().len() + y.alphabet().len()))?;
    let names = HashSet::from_iter(x.alphabet());
    Ok(!y.alphabet().iter().any(|name| names.contains(name)))
}

/// A name, with the places of the operands that have it.
struct Spelling<'a> {
    name: &'a String,
    holders: Vec<usize>,
}

/// The option that frees `name`, as one would type it in a shell.
fn free_option(name: &str) -> String {
    let is_plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c));
    let word = if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', r"'\''")) };
    format!("--free{}{word}", if name.starts_with('-') { '=' } else { ' ' })
}
