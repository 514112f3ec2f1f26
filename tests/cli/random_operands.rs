//! Random operands of every kind, and random words, for `random_commands`.

use fastrand::Rng;

/// The names of an alphabet are `p0`, `p1` and so on. LBTT has no others without quotes.
pub struct Generator {
    pub rng: Rng,
    pub name_count: usize,
    pub over_symbols: bool,
}

/// A Büchi automaton with marks on its states. State 0 is the initial one.
struct Buchi {
    is_accepting: Vec<bool>,
    edges: Vec<Edge>,
}

struct Edge {
    source: usize,
    target: usize,
    /// The number of a name and its value, for each literal. Over symbols, the first name is the symbol.
    cube: Vec<(usize, bool)>,
}

fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, text: impl FnMut(T) -> String) -> String {
    Vec::from_iter(items.into_iter().map(text)).join(separator)
}

impl Buchi {
    fn leaving(&self, state: usize) -> impl Iterator<Item = &Edge> {
        self.edges.iter().filter(move |edge| edge.source == state)
    }

    fn states(&self) -> std::ops::Range<usize> {
        0..self.is_accepting.len()
    }

    fn accepting(&self) -> impl Iterator<Item = usize> {
        self.states().filter(|&state| self.is_accepting[state])
    }
}

impl Edge {
    /// The cube, with `not` and `and` as its operators and `stem` before each number.
    fn label(&self, not: &str, stem: &str, and: &str) -> String {
        joined(&self.cube, and, |&(name, value)| format!("{}{stem}{name}", if value { "" } else { not }))
    }
}

impl Generator {
    /// The kind of an operand, which is its file's extension or `ltl`, and its text.
    pub fn operand(&mut self) -> (&'static str, String) {
        let kinds: &[_] = match self.over_symbols {
            true => &["ba", "ats", "gff"],
            false => &["hoa", "hoa", "alternating", "ltl", "ltl", "ltl", "never", "lbtt", "dstar", "gff"],
        };
        let kind = kinds[self.rng.usize(..kinds.len())];
        let text = match kind {
            "hoa" | "alternating" => self.hoa(kind == "alternating"),
            "ltl" => self.formula(),
            "never" => self.never_claim(),
            "lbtt" => self.lbtt(),
            "dstar" => self.dstar(),
            "gff" => self.gff(),
            "ats" => self.ats(),
            _ => self.ba(),
        };
        (kind, text)
    }

    /// A word that gives each proposition a value. In most, nearly all are the same, since those meet many conjuncts.
    pub fn word(&mut self) -> String {
        let density = [0.0, 0.05, 0.5, 0.95][self.rng.usize(..4)];
        let (stem, cycle) = (self.rng.usize(..3), self.rng.usize(1..4));
        let mut letter = |_| match self.over_symbols {
            true => self.name(),
            false => joined(0..self.name_count, " & ", |name| {
                format!("{}p{name}", if self.rng.f64() < density { "" } else { "!" })
            }),
        };
        let prefix = joined(0..stem, "", |step| letter(step) + "; ");
        format!("{prefix}cycle{{{}}}", joined(0..cycle, "; ", letter))
    }

    fn name(&mut self) -> String {
        format!("p{}", self.rng.usize(..self.name_count))
    }

    /// One pattern over several pairs of names, as in a list of requirements, or else any formula.
    fn formula(&mut self) -> String {
        let patterns = ["G(x -> X y)", "G(x -> F y)", "G(x -> !y)", "(GF x -> GF y)", "(x U y)", "F(x & X y)", "FG x"];
        let Some(pattern) = patterns.get(self.rng.usize(..patterns.len() + 3)) else { return self.subformula(3) };
        let (count, operator) = (self.name_count, if self.rng.u8(..4) == 0 { " | " } else { " & " });
        joined(0..self.rng.usize(1..=count.div_ceil(2).min(9)), operator, |pair| {
            pattern.replace('x', &format!("p{}", 2 * pair)).replace('y', &format!("p{}", (2 * pair + 1) % count))
        })
    }

    fn subformula(&mut self, depth: usize) -> String {
        let operators = ["!", "X", "F", "G", "&", "|", "->", "<->", "U", "R", "W"];
        match self.rng.usize(..operators.len()) {
            _ if depth == 0 => self.name(),
            unary @ ..4 => format!("{}({})", operators[unary], self.subformula(depth - 1)),
            binary => format!("({} {} {})", self.subformula(depth - 1), operators[binary], self.subformula(depth - 1)),
        }
    }

    fn buchi(&mut self) -> Buchi {
        let (rng, names) = (&mut self.rng, self.name_count);
        let (states, most_edges) = (rng.usize(1..=4), [3, 3, 8][rng.usize(..3)]);
        let mut edges = Vec::new();
        for source in 0..states {
            for _ in 0..rng.usize(1..=most_edges) {
                let first = rng.usize(..names);
                let cube = (first..names).take(rng.usize(1..=3)).map(|name| (name, rng.bool())).collect();
                edges.push(Edge { source, target: rng.usize(..states), cube });
            }
        }
        Buchi { is_accepting: (0..states).map(|state| state + 1 == states || rng.bool()).collect(), edges }
    }

    fn hoa(&mut self, is_alternating: bool) -> String {
        let conditions = ["Inf(0)", "Fin(0)", "Inf(0) & Inf(1)", "t", "Fin(0) & Inf(1)", "Fin(0) | Inf(!1)"];
        let condition = conditions[self.rng.usize(..if is_alternating { 3 } else { conditions.len() })];
        let (buchi, names) = (self.buchi(), joined(0..self.name_count, " ", |name| format!("\"p{name}\"")));
        let body = joined(buchi.states(), "", |state| {
            let edges = joined(buchi.leaving(state), "", |edge| {
                let further =
                    (is_alternating && self.rng.bool()).then(|| format!("&{}", self.rng.usize(buchi.states())));
                let marks = ["", "0", "1", "0 1"][self.rng.usize(..4)];
                format!("[{}] {}{} {{{marks}}}\n", edge.label("!", "", "&"), edge.target, further.unwrap_or_default())
            });
            format!("State: {state}\n{edges}")
        });
        format!(
            "HOA: v1\nStart: 0\nAP: {} {names}\nAcceptance: 2 {condition}\n--BODY--\n{body}--END--\n",
            self.name_count
        )
    }

    fn never_claim(&mut self) -> String {
        let buchi = self.buchi();
        let label = |state: usize| format!("{}_{state}", if buchi.is_accepting[state] { "accept" } else { "T" });
        let option = |edge: &Edge| format!(":: ({}) -> goto {}\n", edge.label("!", "p", " && "), label(edge.target));
        let state = |state| format!("{}:\ndo\n{}od;\n", label(state), joined(buchi.leaving(state), "", option));
        format!("never {{\n{}}}\n", joined(buchi.states(), "", state))
    }

    fn lbtt(&mut self) -> String {
        let buchi = self.buchi();
        let edge = |edge: &Edge| {
            format!("{} {}{}\n", edge.target, "& ".repeat(edge.cube.len() - 1), edge.label("! ", "p", " "))
        };
        let state = |state: usize| {
            let sets = if buchi.is_accepting[state] { "0 -1" } else { "-1" };
            format!("{state} {} {sets}\n{}-1\n", u8::from(state == 0), joined(buchi.leaving(state), "", edge))
        };
        format!("{} 1\n{}", buchi.states().len(), joined(buchi.states(), "", state))
    }

    /// This format lists all valuations, so it gets only the first few names.
    fn dstar(&mut self) -> String {
        let (states, count) = (self.rng.usize(1..=4), self.name_count.min(4));
        let body = joined(0..states, "", |state| {
            let signature = ["", "+0", "-0", "+0 -1", "+1"][self.rng.usize(..5)];
            let targets = joined(0..1 << count, "\n", |_| self.rng.usize(..states).to_string());
            format!("State: {state}\nAcc-Sig: {signature}\n{targets}\n")
        });
        let (kind, names) = (["DRA", "DSA"][self.rng.usize(..2)], joined(0..count, " ", |name| format!("\"p{name}\"")));
        format!("{kind} v2 explicit\nStates: {states}\nAcceptance-Pairs: 2\nStart: 0\nAP: {count} {names}\n---\n{body}")
    }

    fn gff(&mut self) -> String {
        let (kind, item) = if self.over_symbols { ("Classical", "Symbol") } else { ("Propositional", "Proposition") };
        let (buchi, names) = (self.buchi(), joined(0..self.name_count, "", |name| format!("<{item}>p{name}</{item}>")));
        let states = joined(buchi.states(), "", |state| format!("<State sid=\"{state}\"/>"));
        let edges = joined(buchi.edges.iter().enumerate(), "\n", |(place, edge @ Edge { source, target, cube })| {
            let label = if self.over_symbols { format!("p{}", cube[0].0) } else { edge.label("~", "p", " ") };
            format!(
                "<Transition tid=\"{place}\"><From>{source}</From><To>{target}</To><Label>{label}</Label></Transition>"
            )
        });
        format!(
            "<Structure label-on=\"Transition\" type=\"FiniteStateAutomaton\"><Alphabet type=\"{kind}\">{names}</Alphabet>\
             <StateSet>{states}</StateSet><InitialStateSet><StateID>0</StateID></InitialStateSet>\
             <TransitionSet>{edges}</TransitionSet><Acc type=\"Buchi\">{}</Acc></Structure>\n",
            joined(buchi.accepting(), "", |state| format!("<StateID>{state}</StateID>"))
        )
    }

    fn ats(&mut self) -> String {
        let (buchi, state) = (self.buchi(), |state| format!("s{state}"));
        format!(
            "FiniteAutomaton a = (alphabet = {{{}}}, states = {{{}}}, initialStates = {{s0}}, finalStates = {{{}}}, \
             transitions = {{{}}});\n",
            joined(0..self.name_count, " ", |name| format!("p{name}")),
            joined(buchi.states(), " ", state),
            joined(buchi.accepting(), " ", state),
            joined(&buchi.edges, " ", |edge| format!("(s{} p{} s{})", edge.source, edge.cube[0].0, edge.target)),
        )
    }

    fn ba(&mut self) -> String {
        let buchi = self.buchi();
        let edges =
            joined(&buchi.edges, "", |edge| format!("p{},s{}->s{}\n", edge.cube[0].0, edge.source, edge.target));
        format!("s0\n{edges}{}", joined(buchi.accepting(), "", |state| format!("s{state}\n")))
    }
}
