//! Counterexamples and states in JSON.

use incl::{Counterexample, Letter, State, Step, Word};
use serde::Serialize;

use super::json::{Each, Shown};

#[derive(Serialize)]
pub struct CounterexampleView<'a> {
    word: Shown<&'a Word>,
    prefix: Each<'a, Step, StepView<'a>>,
    cycle: Each<'a, Step, StepView<'a>>,
}

impl<'a> CounterexampleView<'a> {
    pub fn of(found: &'a Counterexample) -> Self {
        let view = if found.has_run { StepView::of } else { StepView::of_letter };
        let [prefix, cycle] = [&found.prefix, &found.cycle].map(|steps| Each(steps, view));
        CounterexampleView { word: Shown(&found.word), prefix, cycle }
    }
}

#[derive(Serialize)]
struct StepView<'a> {
    letter: Shown<&'a Letter>,
    state: Option<StateView<'a>>,
    name: Option<&'a str>,
    edge: Option<usize>,
    marks: &'a [u32],
}

impl<'a> StepView<'a> {
    fn of(step: &'a Step) -> Self {
        let name = step.name.as_deref();
        let state = StateView::new(step.state, name.filter(|_| step.letter.symbol().is_some()));
        StepView { letter: Shown(&step.letter), state: Some(state), name, edge: Some(step.edge), marks: &step.marks }
    }

    fn of_letter(step: &'a Step) -> Self {
        StepView { letter: Shown(&step.letter), state: None, name: None, edge: None, marks: &[] }
    }
}

/// A state as its file knows it: by name in `.ba`, whose letters are symbols, and by number in HOA.
#[derive(Serialize)]
#[serde(untagged)]
pub enum StateView<'a> {
    Name(&'a str),
    Number(u32),
}

impl<'a> StateView<'a> {
    fn new(number: u32, name: Option<&'a str>) -> Self {
        name.map_or(StateView::Number(number), StateView::Name)
    }

    pub fn each(states: &'a [State], is_symbolic: bool) -> Each<'a, State, Self> {
        match is_symbolic {
            true => Each(states, |state| StateView::new(state.number, state.name.as_deref())),
            false => Each(states, |state| StateView::Number(state.number)),
        }
    }
}
