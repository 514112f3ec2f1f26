//! Writes the rules of an alternating automaton, or of its dual.
//!
//! A state is met by one of its edges: by the label, and by all the targets. In the dual, each edge whose label holds must have
//! one of its targets met, and the condition is negated. The marks of an edge become part of what each target asks for, before
//! the two operators change places. Left on the edge, they would be wrong for the dual.
//!
//! **Breakpoints** (Miyano and Hayashi, TCS 1984). In an SCC with `SccKind::Breakpoint`, a copy counts which set it awaits, and
//! finishes a *lap* when it has seen them all. At a step that leaves no debt, each copy takes on a debt, which all its children
//! inherit until they finish a lap or leave the SCC. By König's lemma, every branch finishes infinitely many laps exactly if
//! the debts run out again and again.

use foldhash::HashMap;

use super::components::{Components, SccKind};
use super::rules::{Declared, Rule, RuleId, Rules, Variable};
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

/// A state, with the number of sets that it has seen in this lap.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct StateCopy {
    state: StateId,
    seen: usize,
}

/// The variables of a copy.
#[derive(Clone, Copy)]
struct CopyVariables {
    obligation: Declared,
    debt: Option<Declared>,
}

/// Declares the copies that the start reaches, and writes the rule of each.
struct Unfolder<'u> {
    source: &'u Source<'u>,
    rules: &'u mut Rules,
    declared: HashMap<StateCopy, CopyVariables>,
    /// The copies in the order of their declaration.
    copies: Vec<StateCopy>,
    /// The operators between the edges of a state, and between the targets of an edge.
    outer: Op,
    inner: Op,
}

/// Adds the rules of all that the automaton can reach, and starts with it.
pub(super) fn add_rules(source: &Source, rules: &mut Rules, meter: &mut Meter) -> Result<(), Halt> {
    let (outer, inner) = if source.is_dual { (Op::And, Op::Or) } else { (Op::Or, Op::And) };
    let mut unfolder = Unfolder { source, rules, declared: HashMap::default(), copies: Vec::new(), outer, inner };
    let initial = |start: &Vec<StateId>| start.iter().map(|&state| unfolder.declare(state, 0, meter)).collect();
    let starts: Vec<Vec<CopyVariables>> = source.branching.starts.iter().map(initial).collect::<Result<_, _>>()?;
    let mut next = 0;
    while let Some(&copy) = unfolder.copies.get(next) {
        unfolder.unfold(copy, meter)?;
        next += 1;
    }
    if let ([start], false) = (&starts[..], source.is_dual) {
        rules.start.extend(start.iter().map(|copy| copy.obligation.variable));
        return Ok(());
    }
    // One obligation stands for all ways to start, of which a dual may have exponentially many.
    let mut choices = Vec::new();
    for start in starts {
        let members = Vec::from_iter(start.iter().filter_map(|copy| rules.variables[copy.obligation.variable].rule));
        choices.push(rules.join(inner, members)?);
    }
    let rule = Some(rules.join(outer, choices)?);
    let start = rules.declare(Variable { rule, ..Variable::default() })?;
    rules.start.push(start.variable);
    Ok(())
}

impl<'u> Unfolder<'u> {
    fn kind(&self, state: StateId) -> &'u SccKind {
        let Components { sccs, kinds } = self.source.components;
        &kinds[sccs.of(state)]
    }

    fn anchor(&self, state: StateId) -> Level {
        let Source { tela, labels, guards, .. } = self.source;
        tela.graph.edges(state).iter().map(|edge| guards.last_level(labels[edge.letter])).max().unwrap_or(0)
    }

    fn declare(&mut self, state: StateId, seen: usize, meter: &mut Meter) -> Result<CopyVariables, Halt> {
        let copy = StateCopy { state, seen };
        meter.tick(10)?;
        if let Some(&known) = self.declared.get(&copy) {
            return Ok(known);
        }
        let variable = Variable { anchor: self.anchor(copy.state), ..Variable::default() };
        let mut declared = CopyVariables { obligation: self.rules.declare(variable.clone())?, debt: None };
        if let SccKind::Breakpoint(_) = self.kind(copy.state) {
            let colour = Some(self.rules.breakpoint()?);
            declared.debt = Some(self.rules.declare(Variable { colour, ..variable })?);
            self.rules.variables[declared.obligation.variable].debt = declared.debt.map(|debt| debt.variable);
        }
        self.declared.insert(copy, declared);
        self.copies.push(copy);
        Ok(declared)
    }

    fn unfold(&mut self, copy: StateCopy, meter: &mut Meter) -> Result<(), Halt> {
        let CopyVariables { obligation, debt } = self.declared[&copy];
        let mut events = Vec::new();
        if let SccKind::Loops { condition, events: of_loops } = self.kind(copy.state) {
            let anchor = self.rules.variables[obligation.variable].anchor;
            events =
                of_loops.iter().map(|event| self.rules.event(event.is_awaited, anchor)).collect::<Result<_, _>>()?;
            self.rules.conditions.push(condition.recoloured(|place| events[place as usize].0));
        }
        let events = Vec::from_iter(events.into_iter().map(|(_, rule)| rule));
        for (Declared { variable, .. }, is_in_debt) in
            [(obligation, false)].into_iter().chain(debt.map(|debt| (debt, true)))
        {
            self.rules.variables[variable].rule = Some(self.rule(copy, is_in_debt, &events, meter)?);
        }
        Ok(())
    }

    /// The rule of a copy, or of its debt. `events` ask for those of the state's `SccKind::Loops`.
    fn rule(
        &mut self,
        StateCopy { state, seen }: StateCopy,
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
                    true => {
                        self.inner_step(StateCopy { state: target, seen }, edge.marks, is_in_debt, events, meter)?
                    }
                    false => self.declare(target, 0, meter)?.obligation.next,
                });
            }
            edges.push(self.rules.join(self.inner, parts)?);
        }
        self.rules.join(self.outer, edges)
    }

    /// What a copy asks for that goes to `target`, in its own SCC, along an edge with `marks`.
    fn inner_step(
        &mut self,
        StateCopy { state: target, seen }: StateCopy,
        marks: MarksId,
        is_in_debt: bool,
        events: &[RuleId],
        meter: &mut Meter,
    ) -> Result<RuleId, Halt> {
        let sets = &self.source.tela.marks;
        match self.kind(target) {
            SccKind::Accepting => Ok(self.declare(target, 0, meter)?.obligation.next),
            SccKind::Loops { events: of_loops, .. } => {
                meter.tick(4 * of_loops.len())?;
                let caused = of_loops.iter().zip(events).filter(|(event, _)| event.is_caused_by(marks, sets));
                let again = self.declare(target, 0, meter)?.obligation.next;
                self.rules.join(Op::And, caused.map(|(_, &rule)| rule).chain([again]))
            }
            SccKind::Breakpoint(awaited) => {
                let is_seen = |set: &&Vec<_>| set.iter().any(|&colour| sets.contains(marks, colour));
                let seen = seen + awaited[seen..].iter().take_while(is_seen).count();
                let CopyVariables { obligation, debt } = self.declare(target, seen % awaited.len(), meter)?;
                let debt = debt.filter(|_| is_in_debt && seen < awaited.len());
                self.rules.join(Op::And, [obligation].into_iter().chain(debt).map(|declared| declared.next))
            }
        }
    }
}
