//! A protocol that is far too large to build, checked on demand.
//!
//! ```sh
//! cargo run --example protocol
//! ```
//!
//! An arbiter serves 32 clients. Any set of them can be waiting, so it has over 2³² states. It prefers the clients with low numbers,
//! which lets the last one starve.

use std::time::Instant;

use incl::{
    Automaton, Budget, CallbackError, Condition, Decision, Edge, Error, Label, LazyAutomaton, Options, Verdict,
};

struct Arbiter {
    clients: u32,
    /// Whether it serves the clients in turn.
    is_fair: bool,
    /// The states that it was asked about.
    asked: usize,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    /// A bit for each client.
    waiting: u32,
    holder: Option<u32>,
    /// The client that comes first.
    favourite: u32,
}

impl LazyAutomaton for Arbiter {
    type State = State;

    fn initial(&mut self) -> Result<Vec<State>, CallbackError> {
        Ok(vec![State::default()])
    }

    fn successors(&mut self, &state: &State) -> Result<Vec<Edge<State>>, CallbackError> {
        self.asked += 1;
        let waits = |client: &u32| state.waiting >> client & 1 == 1;
        let grant = |client: u32| State {
            waiting: state.waiting & !(1 << client),
            holder: Some(client),
            favourite: if self.is_fair { (client + 1) % self.clients } else { 0 },
        };
        let served = match state.holder {
            Some(_) => Some(State { holder: None, ..state }),
            None => (state.favourite..self.clients).chain(0..state.favourite).find(waits).map(grant),
        };
        let idle = (0..self.clients).filter(|client| !waits(client) && state.holder != Some(*client));
        let requests = idle.map(|client| State { waiting: state.waiting | 1 << client, ..state });

        // Each step tells what the last client is doing.
        let last = self.clients - 1;
        let literal = |name, value| if value { Label::proposition(name) } else { !Label::proposition(name) };
        let label = literal("waits", waits(&last)) & literal("holds", state.holder == Some(last));
        Ok(requests.chain(served).map(|target| Edge::new(label.clone(), target, &[])).collect())
    }

    fn condition(&self) -> Condition {
        Condition::constant(true)
    }
}

fn check(arbiter: &mut Arbiter) -> Result<Decision<State>, Error> {
    let no_starvation = Automaton::from_ltl("G(waits -> F holds)")?;
    incl::check_lazy(arbiter, &[&no_starvation], &Options::default(), &Budget::new())
}

fn main() -> Result<(), Error> {
    let (mut arbiter, start) = (Arbiter { clients: 32, is_fair: false, asked: 0 }, Instant::now());
    let Decision { verdict, prefix, cycle, .. } = check(&mut arbiter)?;
    match verdict {
        Verdict::NotIncluded(_) => println!("the last client starves"),
        other => println!("{other:?}"),
    }
    for (part, states) in [("first", prefix), ("again", cycle)] {
        for State { waiting, holder, .. } in states {
            println!("  {part}: waiting {waiting:032b}, holder {holder:?}");
        }
    }
    println!("asked about {} states in {:.3} s", arbiter.asked, start.elapsed().as_secs_f64());
    Ok(())
}

#[test]
fn the_last_of_32_clients_starves_near_the_start() {
    let mut arbiter = Arbiter { clients: 32, is_fair: false, asked: 0 };
    let Decision { cycle, .. } = check(&mut arbiter).unwrap();
    assert!(!cycle.is_empty() && cycle.iter().all(|state| state.waiting >> 31 == 1));
    assert!(arbiter.asked < 20_000, "{}", arbiter.asked);
}

#[test]
fn a_fair_arbiter_lets_no_client_starve() {
    let report = check(&mut Arbiter { clients: 6, is_fair: true, asked: 0 }).unwrap();
    assert!(matches!(report.verdict, Verdict::Included));
}
