//! The proofs about formulas: their tableau with the formula of each state, or the dead sets that induction has found.
//!
//! The checker knows the expansion laws and no rewriting, so the formulas stay as they were written. It has one past operator,
//! "`a S b` held one step ago". Each of those is a fresh proposition here, and a formula that always holds defines it.

use std::sync::Arc;

use foldhash::HashMap;

use super::rewriting::Rewriter;
use super::symbolic::proof::Refuter;
use super::terms::{Term, Terms, View};
use super::{Move, Requirement, Tableau, from_formula, past};
use crate::alphabet::{self, Conjuncts, Guard, Level};
use crate::automaton::{
    Acceptance, Binary, Edge, Explicit, Formula, Graph, Ltl, MarkSets, Op, Operand, Part, PartId, Tela, Unary,
};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::{self, StateId};
use crate::base::options::{Options, Shortcut};
use crate::certificate::{Draft, spellings, write_automaton};

/// The fuel of the first round of [`Temporal::refute`]. A state of the tableau costs the checker more than it does here, so
/// the tableau gets only a part of it.
const FIRST_FUEL: u64 = 1 << 18;
const TABLEAU_SHARE: u64 = 4;

/// A conjunction of formulas, whose subformulas a certificate has numbered.
pub(crate) struct Temporal {
    /// Without the past.
    formula: Arc<Formula>,
    /// The number in the certificate of each of its propositions, and of the claim that each definition fails at some time.
    atoms: Vec<u32>,
    failures: Vec<u32>,
}

/// An automaton for a [`Temporal`], and what the line `tableau` says of its colours and its states.
pub(crate) struct Labelled {
    pub automaton: Explicit,
    pub name: String,
    awaited: Vec<u32>,
    meanings: Vec<u32>,
}

/// Puts a formula without the past together, and writes each new part.
struct Future<'d> {
    draft: &'d mut Draft,
    names: Vec<String>,
    atoms: Vec<u32>,
    parts: Vec<Part>,
    /// The number of each part in the certificate.
    numbers: Vec<u32>,
    /// What stands for each part. For a `Since`, that is its value one step ago.
    known: HashMap<Part, PartId>,
    places: HashMap<String, PartId>,
    definitions: Vec<PartId>,
}

impl Future<'_> {
    fn push(&mut self, part: Part) -> Result<PartId, Halt> {
        if let Some(&known) = self.known.get(&part) {
            return Ok(known);
        }
        let (operator, number) = (spellings(part)[1], |part: PartId| self.numbers[part]);
        let number = match part {
            Part::Proposition(index) => self.atoms[index as usize],
            Part::Constant(_) => self.draft.temporal(operator, [])?,
            Part::Unary(_, a) => self.draft.temporal(operator, [number(a)])?,
            Part::Binary(_, a, b) => self.draft.temporal(operator, [number(a), number(b)])?,
        };
        let place = PartId::fresh(self.parts.len())?;
        self.parts.push(part);
        self.numbers.push(number);
        Ok(*self.known.entry(part).or_insert(place))
    }

    fn atom(&mut self, name: String, number: u32) -> Result<PartId, Halt> {
        self.names.push(name);
        self.atoms.push(number);
        self.push(Part::Proposition(ids::checked(self.names.len() - 1)?))
    }

    fn proposition(&mut self, name: &str) -> Result<PartId, Halt> {
        if let Some(&known) = self.places.get(name) {
            return Ok(known);
        }
        let number = self.draft.name(name).and_then(|name| self.draft.formula("name", [name]))?;
        self.atom(name.to_owned(), number).inspect(|&place| _ = self.places.insert(name.to_owned(), place))
    }

    fn not(&mut self, a: PartId) -> Result<PartId, Halt> {
        self.push(Part::Unary(Unary::Not, a))
    }

    /// `a S b`, now or else one step ago.
    fn since(&mut self, [a, b]: [PartId; 2], is_now: bool) -> Result<PartId, Halt> {
        let key = Part::Binary(Binary::Since, a, b);
        let is_new = !self.known.contains_key(&key);
        if is_new {
            let number = self.draft.temporal("before", [self.numbers[a], self.numbers[b]])?;
            let before = self.atom(format!("{}{}", past::FRESH, self.names.len()), number)?;
            self.known.insert(key, before);
        }
        let before = self.known[&key];
        let goes_on = self.push(Part::Binary(Binary::And, a, before))?;
        let now = self.push(Part::Binary(Binary::Or, b, goes_on))?;
        if is_new {
            let next = self.push(Part::Unary(Unary::Next, before))?;
            let step = self.push(Part::Binary(Binary::Equivalent, next, now))?;
            let definition = [self.not(before)?, self.push(Part::Unary(Unary::Always, step))?];
            self.definitions.extend(definition);
        }
        Ok(if is_now { now } else { before })
    }

    /// What stands for `part`, whose operands are parts of this formula.
    fn without_past(&mut self, part: Part) -> Result<PartId, Halt> {
        let (first, last, is_dual) = match part {
            Part::Binary(operator @ (Binary::Since | Binary::Triggered), a, b) => {
                (Ok(a), b, operator == Binary::Triggered)
            }
            Part::Unary(operator @ (Unary::Once | Unary::Historically), b) => (Err(true), b, operator != Unary::Once),
            Part::Unary(operator, b) if part.is_past() => (Err(false), b, operator == Unary::WeakPrevious),
            _ => return self.push(part),
        };
        let signed = |this: &mut Self, part| if is_dual { this.not(part) } else { Ok(part) };
        let a = match first {
            Ok(a) => signed(self, a)?,
            Err(value) => self.push(Part::Constant(value))?,
        };
        let b = signed(self, last)?;
        self.since([a, b], first != Err(false)).and_then(|whole| signed(self, whole))
    }
}

impl Temporal {
    /// The conjunction of the `formulas` that must hold, and of the negations of the others. There is at least one.
    pub fn new(formulas: &[(&Arc<Formula>, bool)], draft: &mut Draft, meter: &mut Meter) -> Result<Self, Halt> {
        let (names, atoms, parts, numbers, known, places, definitions) = Default::default();
        let mut future = Future { draft, names, atoms, parts, numbers, known, places, definitions };
        let mut conjuncts = Vec::new();
        for &(formula, holds) in formulas {
            let mut places = Vec::<PartId>::new();
            for &part in &formula.parsed.parts {
                meter.tick(200)?;
                places.push(match part {
                    Part::Proposition(index) => future.proposition(&formula.parsed.names[index as usize]),
                    Part::Constant(_) => future.push(part),
                    Part::Unary(operator, a) => future.without_past(Part::Unary(operator, places[a])),
                    Part::Binary(operator, a, b) => future.without_past(Part::Binary(operator, places[a], places[b])),
                }?);
            }
            let root = places[formula.parsed.root];
            conjuncts.push(if holds { root } else { future.not(root)? });
        }
        let (definitions, mut failures) = (std::mem::take(&mut future.definitions), Vec::new());
        for &always in definitions.iter().skip(1).step_by(2) {
            failures.push(future.not(always).map(|fails| future.numbers[fails])?);
        }
        let mut root = future.push(Part::Constant(true))?;
        for conjunct in conjuncts.into_iter().chain(definitions) {
            root = future.push(Part::Binary(Binary::And, root, conjunct))?;
        }
        let parsed = Ltl { names: future.names, spans: vec![0..0; future.parts.len()], parts: future.parts, root };
        let formula = Arc::new(Formula { parsed, ..Formula::clone(formulas[0].0) });
        Ok(Temporal { formula, atoms: future.atoms, failures })
    }

    /// Its term, where its propositions have these `levels`.
    fn numbering(&self, levels: &[Level], meter: &mut Meter) -> Result<Numbering, Halt> {
        let mut rewriter = Rewriter::new(false);
        let root = from_formula::term(&self.formula.parsed, levels, &mut rewriter, meter)?;
        let atoms = levels.iter().copied().zip(self.atoms.iter().copied()).collect();
        Ok(Numbering { terms: rewriter.terms, root, atoms, known: HashMap::default() })
    }

    /// Writes its automaton. If `is_blind`, that need only be empty where the formulas are.
    pub fn translate(
        &self,
        is_blind: bool,
        options: &Options,
        draft: &mut Draft,
        meter: &mut Meter,
    ) -> Result<Labelled, Halt> {
        self.explore(is_blind, options, meter)?.write(draft, meter)
    }

    fn explore(&self, is_blind: bool, options: &Options, meter: &mut Meter) -> Result<Explored, Halt> {
        let mut options = options.clone();
        options.disabled.extend([Shortcut::Rewriting, Shortcut::Fairness]);
        let operands = [Operand::Formula(Arc::clone(&self.formula))];
        let Conjuncts { alphabet, embeddings, .. } =
            alphabet::align_conjuncts(&operands, &operands, &[], false, meter)?;
        let requirement = Requirement::preferring(&operands[0], false, meter)?;
        let mut tableau = Tableau::new(&[(&requirement, &embeddings[0])], &alphabet, &options, is_blind, meter)?;
        tableau.keeps_contradictions = true;
        let (mut graph, mut moves) = (Graph::new(vec![Tableau::START]), Vec::new());
        while graph.state_count() < tableau.state_count() {
            let state = StateId::new(graph.state_count());
            tableau.moves(state, Guard::TRUE, &mut alphabet.guards_mut(), &mut moves, meter)?;
            for Move { label, target, marks, .. } in moves.drain(..) {
                graph.push_edge(Edge { letter: label, target, marks });
            }
            graph.end_state()?;
        }
        // Without rewriting, the tableau has made the same terms. The event of each `U` follows its obligation.
        let (numbering, variables) = (self.numbering(&embeddings[0].levels, meter)?, &tableau.rules.variables);
        let terms = |state| Vec::from_iter(tableau.states.get(state).iter().filter_map(|&it| variables[it].term));
        let awaited = variables.windows(2).filter_map(|pair| pair[1].colour.and(pair[0].term)).collect();
        let meanings = graph.states().map(terms).collect();
        let tela = Tela { graph, marks: tableau.marks, acceptance: tableau.acceptance };
        let automaton = past::projected(alphabet.automaton_over_guards(&self.formula.origin, tela, meter)?, meter)?;
        Ok(Explored { automaton, numbering, awaited, meanings })
    }

    /// Writes an automaton without words for it, which must be unsatisfiable. The tableau and induction take turns.
    pub fn refute(&self, options: &Options, draft: &mut Draft, meter: &mut Meter) -> Result<Labelled, Halt> {
        let count = ids::checked(self.atoms.len())?;
        let mut numbering = self.numbering(&Vec::from_iter(0..count), meter)?;
        let persistent = numbering.gather_persistence()?;
        let takes_induction = options.takes(Shortcut::Induction);
        let refuter = takes_induction.then(|| Refuter::new(numbering.root, &numbering.terms, count, meter));
        let Some(mut refuter) = refuter.transpose()?.flatten() else {
            return self.translate(true, options, draft, meter);
        };
        let mut fuel = FIRST_FUEL;
        let families = loop {
            let share = if options.preferred == Some(Shortcut::Induction) { 0 } else { fuel / TABLEAU_SHARE };
            if let Some(explored) = meter.with_fuel(share, |meter| self.explore(true, options, meter))? {
                return explored.write(draft, meter);
            } else if let Some(families) = meter.with_fuel(fuel, |meter| refuter.run(meter))? {
                break families;
            }
            fuel = fuel.saturating_mul(2);
        };
        numbering.justify_gathering(&persistent, draft, meter)?;
        // What the formulas ask of all steps is part of each set.
        let conjuncts = numbering.terms.operands(Op::And, numbering.root).into_iter();
        let always = conjuncts.filter(|&term| matches!(numbering.terms.view(term), View::Release(Term::FALSE, _)));
        let always = numbering.all(&Vec::from_iter(always), draft, meter)?;
        for (sets, awaited) in families {
            let sets = sets.iter().map(|set| numbering.all(set, draft, meter)).collect::<Result<Vec<_>, _>>()?;
            let family = draft.formula("or", sets).and_then(|any| draft.formula("and", [always, any]))?;
            let awaited = numbering.number(awaited.unwrap_or(Term::TRUE), draft, meter)?;
            draft.put("never").numbers([family, awaited]).end_line();
        }
        let vocabulary = crate::automaton::Vocabulary::Propositions { names: Vec::new(), labels: Default::default() };
        let tela = Tela { graph: Graph::default(), marks: MarkSets::new(), acceptance: Acceptance::constant(true) };
        let automaton = Explicit::new(self.formula.origin.clone(), vocabulary, tela);
        Explored { automaton, numbering, awaited: Vec::new(), meanings: Vec::new() }.write(draft, meter)
    }

    /// Shows that `labelled` accepts each word of the formulas of the current goal.
    pub fn justify(&self, labelled: &Labelled, draft: &mut Draft) {
        self.failures.iter().for_each(|&fails| draft.put("never").numbers([fails, fails]).end_line());
        draft.put("tableau ").put(&labelled.name).numbers(labelled.awaited.iter().copied());
        draft.put(" /").numbers(labelled.meanings.iter().copied()).end_line();
    }
}

/// A whole tableau, with the `U` of each colour and the obligations of each state.
struct Explored {
    automaton: Explicit,
    numbering: Numbering,
    awaited: Vec<Term>,
    meanings: Vec<Vec<Term>>,
}

impl Explored {
    fn write(self, draft: &mut Draft, meter: &mut Meter) -> Result<Labelled, Halt> {
        let Explored { automaton, mut numbering, awaited, meanings } = self;
        let awaited = awaited.iter().map(|&term| numbering.number(term, draft, meter)).collect::<Result<_, _>>()?;
        let meanings = meanings.iter().map(|set| numbering.all(set, draft, meter)).collect::<Result<_, _>>()?;
        Ok(Labelled { name: write_automaton(&automaton, draft, meter)?, automaton, awaited, meanings })
    }
}

/// The numbers of terms in the certificate. Each is written when it is first needed.
struct Numbering {
    terms: Terms,
    root: Term,
    atoms: HashMap<Level, u32>,
    known: HashMap<Term, u32>,
}

impl Numbering {
    /// Puts the conjuncts `FG a` of the root under one `F`, which spares induction all their orders. Gives each `G a`.
    fn gather_persistence(&mut self) -> Result<Vec<Term>, Halt> {
        let (mut bodies, mut others) = (Vec::new(), Vec::new());
        for conjunct in self.terms.operands(Op::And, self.root) {
            match self.terms.view(conjunct) {
                View::Until(Term::TRUE, body) if matches!(self.terms.view(body), View::Release(Term::FALSE, _)) => {
                    bodies.push(body);
                }
                _ => others.push(conjunct),
            }
        }
        let all = self.terms.join(Op::And, &bodies)?;
        others.push(self.terms.until(Term::TRUE, all)?);
        self.root = self.terms.join(Op::And, &others)?;
        Ok(bodies)
    }

    /// Shows for one of the `bodies` s after another that `F p & F s` implies `F(p & s)`, where p has those before it.
    fn justify_gathering(&mut self, bodies: &[Term], draft: &mut Draft, meter: &mut Meter) -> Result<(), Halt> {
        let numbers = bodies.iter().map(|&body| self.number(body, draft, meter)).collect::<Result<Vec<_>, _>>()?;
        let Some((&(mut earlier), rest)) = numbers.split_first() else { return Ok(()) };
        for (&body, count) in rest.iter().zip(2..) {
            meter.tick(400)?;
            // Only the last is spelt as the root has it, or the checker's time would be quadratic.
            let both = match count == numbers.len() {
                true => draft.temporal("&", numbers.iter().copied())?,
                false => draft.formula("and", [earlier, body])?,
            };
            let [first, second, joint] = [earlier, body, both].map(|goal| draft.temporal("F", [goal]));
            let (first, second) = (first?, second?);
            let [no_second, no_joint] = [second, joint?].map(|it| draft.formula("not", [it]));
            let (no_second, no_joint) = (no_second?, no_joint?);
            let impossible = [
                (vec![body, no_second], second),
                (vec![earlier, second, no_joint], second),
                (vec![first, second, no_joint], first),
            ];
            for (conjuncts, awaited) in impossible {
                let formula = draft.formula("and", conjuncts)?;
                draft.put("never").numbers([formula, awaited]).end_line();
            }
            earlier = both;
        }
        Ok(())
    }

    /// The conjunction of `terms`.
    fn all(&mut self, terms: &[Term], draft: &mut Draft, meter: &mut Meter) -> Result<u32, Halt> {
        let numbers = terms.iter().map(|&term| self.number(term, draft, meter)).collect::<Result<Vec<_>, _>>()?;
        draft.formula("and", numbers)
    }

    fn number(&mut self, root: Term, draft: &mut Draft, meter: &mut Meter) -> Result<u32, Halt> {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            meter.tick(10)?;
            if self.known.contains_key(&term) {
                continue;
            }
            let (operator, operands) = match self.terms.view(term) {
                View::Literal(level, true) => {
                    self.known.insert(term, self.atoms[&level]);
                    continue;
                }
                View::Literal(..) => ("!", vec![!term]),
                View::Constant(value) => (if value { "&" } else { "|" }, Vec::new()),
                View::Join(op, all) => (if op == Op::And { "&" } else { "|" }, all.to_vec()),
                View::Next(later) => ("X", vec![later]),
                View::Until(a, b) => ("U", vec![a, b]),
                View::Release(a, b) => ("R", vec![a, b]),
            };
            match operands.iter().map(|operand| self.known.get(operand).copied()).collect::<Option<Vec<_>>>() {
                Some(numbers) => _ = self.known.insert(term, draft.temporal(operator, numbers)?),
                None => pending.extend([term].into_iter().chain(operands)),
            }
        }
        Ok(self.known[&root])
    }
}
