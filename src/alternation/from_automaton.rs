//! The rules of an alternating automaton, or of its dual.
//!
//! A state is met by one of its edges: by the label, and by all the targets. In the dual, each edge whose label holds must have
//! one of its targets met, and the condition is negated. The marks of an edge become part of what each target asks for, before
//! the two operators change places. Left on the edge, they would be wrong for the dual.
//!
//! **Breakpoints** (Miyano and Hayashi, TCS 1984). In an SCC with `Duty::Breakpoint`, a copy counts which set it awaits, and
//! finishes a *lap* when it has seen them all. At a step that leaves no debt, each copy takes on a debt, which all its children
//! inherit until they finish a lap or leave the SCC. By König's lemma, every branch finishes infinitely many laps exactly if
//! the debts run out again and again.

use foldhash::HashMap;

use super::components::{Components, Duty};
use super::rules::{Rule, RuleId, Rules, Variable, VariableId};
use crate::alphabet::{Guard, Guards, Level};
use crate::automaton::{Branching, Op, Tela};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{LabelId, MarksId, StateId};

/// An alternating automaton over the joint alphabet.
pub(super) struct Source<'a> {
    pub tela: &'a Tela<LabelId>,
    pub branching: &'a Branching,
    pub components: &'a Components,
    pub is_dual: bool,
    pub labels: &'a [Guard],
    pub guards: &'a Guards,
}

/// A copy: a state, and the number of sets that it has seen in this lap.
type Lapping = (StateId, usize);

/// The variables of a copy, and the rules that ask for them.
#[derive(Clone, Copy)]
struct Declared {
    obligation: (VariableId, RuleId),
    debt: Option<(VariableId, RuleId)>,
}

struct Unfolder<'u> {
    source: &'u Source<'u>,
    rules: &'u mut Rules,
    declared: HashMap<Lapping, Declared>,
    /// The copies in the order of their declaration.
    copies: Vec<Lapping>,
    /// The operators between the edges of a state, and between the targets of an edge.
    outer: Op,
    inner: Op,
}

/// Adds the rules of all that the automaton can reach, and starts with it.
pub(super) fn add_rules(source: &Source, rules: &mut Rules, meter: &mut Meter) -> Result<(), Halt> {
    let (outer, inner) = if source.is_dual { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let mut unfolder = Unfolder { source, rules, declared: HashMap::default(), copies: Vec::new(), outer, inner };
    let initial = |start: &Vec<StateId>| start.iter().map(|&state| unfolder.declare((state, 0), meter)).collect();
    let starts: Vec<Vec<Declared>> = source.branching.starts.iter().map(initial).collect::<Result<_, _>>()?;
    let mut next = 0;
    while let Some(&copy) = unfolder.copies.get(next) {
        unfolder.unfold(copy, meter)?;
        next += 1;
    }
    if let ([start], false) = (&starts[..], source.is_dual) {
        rules.start.extend(start.iter().map(|own| own.obligation.0));
        return Ok(());
    }
    // One obligation stands for all ways to start, of which a dual may have exponentially many.
    let mut choices = Vec::new();
    for start in starts {
        let members = Vec::from_iter(start.iter().filter_map(|own| rules.variables[own.obligation.0].rule));
        choices.push(rules.join(inner, members)?);
    }
    let rule = Some(rules.join(outer, choices)?);
    let (start, _) = rules.declare(Variable { rule, ..Variable::default() })?;
    rules.start.push(start);
    Ok(())
}

impl<'u> Unfolder<'u> {
    fn duty(&self, state: StateId) -> &'u Duty {
        let Components { sccs, duties } = self.source.components;
        &duties[sccs.of(state)]
    }

    fn anchor(&self, state: StateId) -> Level {
        let Source { tela, labels, guards, .. } = self.source;
        tela.graph.edges(state).iter().map(|edge| guards.last_level(labels[edge.letter])).max().unwrap_or(0)
    }

    fn declare(&mut self, copy: Lapping, meter: &mut Meter) -> Result<Declared, Halt> {
        meter.tick(10)?;
        if let Some(&known) = self.declared.get(&copy) {
            return Ok(known);
        }
        let variable = Variable { anchor: self.anchor(copy.0), ..Variable::default() };
        let mut declared = Declared { obligation: self.rules.declare(variable.clone())?, debt: None };
        if let Duty::Breakpoint(_) = self.duty(copy.0) {
            let colour = Some(self.rules.breakpoint()?);
            declared.debt = Some(self.rules.declare(Variable { colour, ..variable })?);
            self.rules.variables[declared.obligation.0].debt = declared.debt.map(|(debt, _)| debt);
        }
        self.declared.insert(copy, declared);
        self.copies.push(copy);
        Ok(declared)
    }

    fn unfold(&mut self, copy: Lapping, meter: &mut Meter) -> Result<(), Halt> {
        let Declared { obligation, debt } = self.declared[&copy];
        let mut events = Vec::new();
        if let Duty::Loops { condition, events: own } = self.duty(copy.0) {
            let anchor = self.rules.variables[obligation.0].anchor;
            events = own.iter().map(|event| self.rules.event(event.is_awaited, anchor)).collect::<Result<_, _>>()?;
            self.rules.conditions.push(condition.recoloured(|place| events[place as usize].0));
        }
        let events = Vec::from_iter(events.into_iter().map(|(_, rule)| rule));
        for ((variable, _), is_in_debt) in [(obligation, false)].into_iter().chain(debt.map(|debt| (debt, true))) {
            self.rules.variables[variable].rule = Some(self.rule(copy, is_in_debt, &events, meter)?);
        }
        Ok(())
    }

    /// `events` ask for those of the state's `Duty::Loops`.
    fn rule(
        &mut self,
        (state, seen): Lapping,
        is_in_debt: bool,
        events: &[RuleId],
        meter: &mut Meter,
    ) -> Result<RuleId, Halt> {
        let Source { tela, branching, components, is_dual, labels, .. } = *self.source;
        let mut edges = Vec::new();
        for (edge, place) in tela.graph.edges(state).iter().zip(tela.graph.edge_range(state)) {
            let label = if is_dual { !labels[edge.letter] } else { labels[edge.letter] };
            let mut parts = vec![self.rules.add(Rule::Label(label))?];
            for target in branching.targets(&tela.graph, place) {
                parts.push(match components.sccs.of(target) == components.sccs.of(state) {
                    true => self.inner_step((target, seen), edge.marks, is_in_debt, events, meter)?,
                    false => self.declare((target, 0), meter)?.obligation.1,
                });
            }
            edges.push(self.rules.join(self.inner, parts)?);
        }
        self.rules.join(self.outer, edges)
    }

    /// What a copy asks for that goes to `target`, in its own SCC, along an edge with `marks`.
    fn inner_step(
        &mut self,
        (target, seen): Lapping,
        marks: MarksId,
        is_in_debt: bool,
        events: &[RuleId],
        meter: &mut Meter,
    ) -> Result<RuleId, Halt> {
        let sets = &self.source.tela.marks;
        match self.duty(target) {
            Duty::None => Ok(self.declare((target, 0), meter)?.obligation.1),
            Duty::Loops { events: own, .. } => {
                meter.tick(4 * own.len())?;
                let caused = own.iter().zip(events).filter(|(event, _)| event.is_caused_by(marks, sets));
                let again = self.declare((target, 0), meter)?.obligation.1;
                self.rules.join(Op::And, caused.map(|(_, &rule)| rule).chain([again]))
            }
            Duty::Breakpoint(awaited) => {
                let is_seen = |set: &&Vec<_>| set.iter().any(|&colour| sets.contains(marks, colour));
                let seen = seen + awaited[seen..].iter().take_while(is_seen).count();
                let Declared { obligation, debt } = self.declare((target, seen % awaited.len()), meter)?;
                let debt = debt.filter(|_| is_in_debt && seen < awaited.len());
                self.rules.join(Op::And, [obligation].into_iter().chain(debt).map(|(_, rule)| rule))
            }
        }
    }
}
