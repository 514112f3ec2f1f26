//! The side of a nested conjunction that must accept: one automaton, or the product of several.

use foldhash::HashMap;

use crate::automaton::{Action, Edge, EdgeAt, Graph, Letter, Operand};
use crate::base::budget::Meter;
use crate::base::error::{Error, Halt};
use crate::base::ids::{self, LetterId, StateId};
use crate::base::store::Rows;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Transition {
    pub source: StateId,
    pub action: Action,
    pub letter: LetterId,
    pub target: StateId,
    /// One bit for each factor, which is set if that takes an accepting edge.
    pub marks: u64,
    /// The edge that the first factor takes.
    pub edge: EdgeAt,
}

/// The letters that the first automaton on the left has an edge for. No other can be in a counterexample.
#[derive(Default)]
pub(super) struct Letters {
    pub list: Vec<Letter>,
    /// The number of each symbol as each kind of letter.
    numbers: HashMap<String, [Option<LetterId>; 3]>,
}

impl Letters {
    fn of(operand: &Operand, meter: &mut Meter) -> Result<Self, Halt> {
        let (graph, mut list) = (operand.as_buchi()?.0, Vec::new());
        let mut numbers = vec![[None; 3]; graph.symbols().len()];
        for (place, edge) in graph.tela.graph.all_edges().iter().enumerate() {
            meter.tick(4)?;
            let kind = operand.action(place).kind();
            if let number @ None = &mut numbers[edge.letter][kind as usize] {
                *number = Some(LetterId::fresh(list.len())?);
                list.push(Letter::nested(kind, &graph.symbols()[edge.letter]));
            }
        }
        Ok(Letters { list, numbers: graph.symbols().iter().cloned().zip(numbers).collect() })
    }
}

/// A nested word automaton over numbered letters.
pub(super) struct Numbered {
    pub initial: Vec<StateId>,
    /// By their sources, and sorted.
    pub transitions: Rows<StateId, Transition>,
}

impl Numbered {
    pub fn new(operand: &Operand, letters: &Letters, meter: &mut Meter) -> Result<Self, Halt> {
        let (automaton, is_accepting) = operand.as_buchi()?;
        let (graph, mut list) = (&automaton.tela.graph, Vec::new());
        meter.tick(10 * automaton.symbols().len())?;
        meter.reserve(2 * graph.edge_count() * size_of::<Transition>())?;
        let numbers = Vec::from_iter(automaton.symbols().iter().map(|symbol| letters.numbers.get(symbol)));
        for (place, (source, Edge { letter, target, marks })) in graph.transitions().enumerate() {
            meter.tick(4)?;
            let (action, edge) = (
                operand.action(place),
                EdgeAt { state: source, place: (place - graph.edge_range(source).start) as u32 },
            );
            let letter = numbers[letter].and_then(|numbers| numbers[action.kind() as usize]);
            let marks = is_accepting[marks].into();
            list.extend(letter.map(|letter| Transition { source, action, letter, target, marks, edge }));
        }
        Self::from_list(graph.state_count(), graph.initial.clone(), list, meter)
    }

    fn from_list(
        states: usize,
        initial: Vec<StateId>,
        mut list: Vec<Transition>,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        if !list.is_sorted_by_key(|transition| transition.source) {
            list = Rows::grouped(states, list.iter().map(|it| (it.source, *it)))?.items().to_vec();
        }
        let (mut transitions, mut rest) = (Rows::default(), list.into_iter().peekable());
        for state in StateId::below(states) {
            while let Some(transition) = rest.next_if(|it| it.source == state) {
                meter.tick(20)?;
                transitions.push(transition);
            }
            transitions.end_row_sorted()?;
        }
        Ok(Numbered { initial, transitions })
    }

    pub fn state_count(&self) -> usize {
        self.transitions.len()
    }

    /// The transitions from `state` that do `action`, in the order of their letters.
    pub fn doing(&self, state: StateId, action: Action) -> &[Transition] {
        let all = &self.transitions[state];
        &all[all.partition_point(|it| it.action < action)..all.partition_point(|it| it.action <= action)]
    }

    /// The returns from `state`, each with its caller.
    fn returns(&self, state: StateId) -> impl Iterator<Item = (StateId, Transition)> + Clone {
        self.transitions[state].iter().filter_map(|&it| match it.action {
            Action::Return(caller) => Some((caller, it)),
            _ => None,
        })
    }

    fn returns_by_caller(&self) -> Result<Rows<StateId, Transition>, Halt> {
        Rows::grouped(self.state_count(), self.transitions.keys().flat_map(|state| self.returns(state)))
    }
}

pub(super) struct Left {
    pub letters: Letters,
    pub automaton: Numbered,
    /// How many bits of marks a run must meet infinitely often.
    pub factors: u32,
    /// When a depth-first search leaves each state, if it comes there. So a procedure is lower than its callers, and but for
    /// loops a state is lower than those before it.
    pub postorder: Vec<Option<u32>>,
}

impl Left {
    pub fn new(accepting: &[&Operand], meter: &mut Meter) -> Result<Self, Halt> {
        if accepting.len() > u64::BITS as usize {
            return Err(
                Error::input(None, "a nested word can be asked of at most 64 automata that must all accept").into()
            );
        }
        let letters = Letters::of(accepting[0], meter)?;
        let mut automaton = Numbered::new(accepting[0], &letters, meter)?;
        for (factor, bit) in accepting[1..].iter().zip(1..) {
            automaton = product(&automaton, &Numbered::new(factor, &letters, meter)?, bit, meter)?;
        }
        let postorder = postorder(&automaton, meter)?;
        Ok(Left { letters, automaton, factors: accepting.len() as u32, postorder })
    }
}

/// The search steps from a caller straight to where its returns lead.
fn postorder(automaton: &Numbered, meter: &mut Meter) -> Result<Vec<Option<u32>>, Halt> {
    let steps = Vec::from_iter(automaton.transitions.items().iter().map(|it| match it.action {
        Action::Return(caller) => (caller, Edge::<LetterId>::blank(it.target)),
        _ => (it.source, Edge::blank(it.target)),
    }));
    let graph = Graph::from_edges(automaton.state_count(), Vec::new(), &steps)?;
    let (mut numbers, mut is_seen, mut count) = (vec![None; graph.state_count()], vec![false; graph.state_count()], 0);
    let mut pending = Vec::from_iter(automaton.initial.iter().map(|&state| (state, false)));
    while let Some((state, is_leaving)) = pending.pop() {
        meter.tick(4)?;
        if is_leaving {
            numbers[state] = Some(ids::checked(count)?);
            count += 1;
        } else if !std::mem::replace(&mut is_seen[state], true) {
            pending.push((state, true));
            pending.extend(graph.edges(state).iter().map(|edge| (edge.target, false)));
        }
    }
    Ok(numbers)
}

/// The reachable pairs of states of `x` and `y`. The marks of `y` move to `bit`.
fn product(x: &Numbered, y: &Numbered, bit: u32, meter: &mut Meter) -> Result<Numbered, Halt> {
    let (mut pairs, mut numbers, mut list) = (Vec::new(), HashMap::default(), Vec::new());
    let mut number = |pair: (StateId, StateId), pairs: &mut Vec<_>| {
        let fresh = StateId::fresh(pairs.len())?;
        Ok::<_, Halt>(*numbers.entry(pair).or_insert_with(|| {
            pairs.push(pair);
            fresh
        }))
    };
    let starts = x.initial.iter().flat_map(|&p| y.initial.iter().map(move |&q| (p, q)));
    let initial =
        starts.map(|pair| meter.tick(10).and_then(|()| number(pair, &mut pairs))).collect::<Result<_, _>>()?;
    // A return is made once both its source and its caller have been visited. These are the visited pairs of each state of `x`.
    let (mut visited, returns_by_caller) = (vec![Vec::new(); x.state_count()], x.returns_by_caller()?);
    let mut state = StateId::ZERO;
    while let Some(&(p, q)) = pairs.get(state.index()) {
        visited[p].push((state, q));
        // This adds `first` beside each transition of `y` on its letter that does `theirs` from `from`.
        let mut add = |first: &Transition, (source, from), action, theirs| {
            let others = y.doing(from, theirs);
            let others = &others[others.partition_point(|it| it.letter < first.letter)..];
            meter.tick(20)?;
            for second in others.iter().take_while(|it| it.letter == first.letter) {
                meter.tick(20)?;
                let target = number((first.target, second.target), &mut pairs)?;
                list.push(Transition { source, action, target, marks: first.marks | second.marks << bit, ..*first });
            }
            Ok::<_, Halt>(())
        };
        for first in &x.transitions[p] {
            match first.action {
                Action::Return(caller) => visited[caller].iter().try_for_each(|&(caller, theirs)| {
                    add(first, (state, q), Action::Return(caller), Action::Return(theirs))
                }),
                action => add(first, (state, q), action, action),
            }?;
        }
        for first in &returns_by_caller[p] {
            let mut sources = visited[first.source].iter().filter(|source| source.0 != state);
            sources.try_for_each(|&source| add(first, source, Action::Return(state), Action::Return(q)))?;
        }
        state = state.plus(1);
    }
    Numbered::from_list(pairs.len(), initial, list, meter)
}
