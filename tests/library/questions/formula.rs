//! Random formulas over `p` and `q`, and their value on a lasso by the definition of each operator.

use std::fmt;

use crate::support::{Lasso, Rng, chance, pick};

#[derive(Debug, Clone)]
pub enum Formula {
    Atom(&'static str),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
}

impl Formula {
    pub fn random(rng: &mut Rng, depth: u32) -> Self {
        Formula::drawn(rng, depth, 0)
    }

    /// In which so many percent of the operators are of the past.
    pub fn drawn(rng: &mut Rng, depth: u32, past: u32) -> Self {
        if depth == 0 || chance(rng, 10) {
            let atoms = if chance(rng, 4) { ["0", "1"] } else { ["p", "q"] };
            return Formula::Atom(pick(rng, &atoms));
        }
        let is_past = past > 0 && rng.u32(..100) < past;
        if rng.bool() {
            let operator = pick(
                rng,
                if is_past { &["Y", "Z", "O", "H"] } else { &["!", "!", "X", "F", "G", "F", "G", "GF", "FG"] },
            );
            return Formula::Unary(operator, Box::new(Formula::drawn(rng, depth - 1, past)));
        }
        let operator = pick(
            rng,
            if is_past { &["S", "T"] } else { &["&", "|", "&", "|", "->", "<->", "xor", "U", "U", "W", "R", "M"] },
        );
        Formula::Binary(operator, Box::new([(); 2].map(|()| Formula::drawn(rng, depth - 1, past))))
    }

    /// With one part drawn anew.
    pub fn mutated(&self, rng: &mut Rng) -> Self {
        match self {
            Formula::Unary(operator, inner) if chance(rng, 85) => {
                Formula::Unary(operator, Box::new(inner.mutated(rng)))
            }
            Formula::Binary(operator, operands) if chance(rng, 85) => {
                let (mut operands, place) = (operands.clone(), rng.usize(..2));
                operands[place] = operands[place].mutated(rng);
                Formula::Binary(operator, operands)
            }
            _ => Formula::random(rng, 1),
        }
    }

    pub fn holds(&self, word: &Lasso) -> bool {
        let prefix = [word.prefix.clone(), word.cycle.repeat(self.past_depth())].concat();
        self.values(&Lasso { prefix, cycle: word.cycle.clone() })[0]
    }

    /// After so many rounds of a cycle, its values repeat with that.
    fn past_depth(&self) -> usize {
        match self {
            Formula::Atom(_) => 0,
            Formula::Unary(operator, inner) => inner.past_depth() + usize::from("YZOH".contains(operator)),
            Formula::Binary(operator, operands) => {
                operands[0].past_depth().max(operands[1].past_depth()) + usize::from("ST".contains(operator))
            }
        }
    }

    /// At each position of the prefix and of one round of the cycle.
    fn values(&self, word: &Lasso) -> Vec<bool> {
        let letters = [&word.prefix[..], &word.cycle].concat();
        let after = |position: usize| if position + 1 < letters.len() { position + 1 } else { word.prefix.len() };
        let from = |start| std::iter::successors(Some(start), |&later| Some(after(later))).take(letters.len());
        let each = |value: &dyn Fn(usize) -> bool| Vec::from_iter((0..letters.len()).map(value));
        match self {
            Formula::Atom("p") => each(&|at| letters[at] & 1 != 0),
            Formula::Atom("q") => each(&|at| letters[at] & 2 != 0),
            Formula::Atom(constant) => each(&|_| *constant == "1"),
            Formula::Unary(operator, inner) => {
                let a = inner.values(word);
                each(&|at| match *operator {
                    "!" => !a[at],
                    "X" => a[after(at)],
                    "F" => from(at).any(|later| a[later]),
                    "G" => from(at).all(|later| a[later]),
                    "Y" => at > 0 && a[at - 1],
                    "Z" => at == 0 || a[at - 1],
                    "O" => a[..=at].contains(&true),
                    "H" => !a[..=at].contains(&false),
                    "GF" => a[word.prefix.len()..].contains(&true),
                    _ => !a[word.prefix.len()..].contains(&false),
                })
            }
            Formula::Binary(operator, operands) => {
                let [a, b] = operands.each_ref().map(|operand| operand.values(word));
                let until = |at| from(at).find(|&later| b[later] || !a[later]).map(|later| b[later]);
                let release = |at| from(at).find(|&later| a[later] || !b[later]).map(|later| b[later]);
                each(&|at| match *operator {
                    "&" => a[at] && b[at],
                    "|" => a[at] || b[at],
                    "->" => !a[at] || b[at],
                    "<->" => a[at] == b[at],
                    "xor" => a[at] != b[at],
                    "S" => (0..=at).any(|then| b[then] && !a[then + 1..=at].contains(&false)),
                    "T" => (0..=at).all(|then| b[then] || a[then + 1..=at].contains(&true)),
                    "U" | "W" => until(at).unwrap_or(*operator == "W"),
                    _ => release(at).unwrap_or(*operator == "R"),
                })
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Formula::Atom(atom) => out.write_str(atom),
            Formula::Unary(operator, inner) => write!(out, "{operator}({inner})"),
            Formula::Binary(operator, operands) => write!(out, "({}) {operator} ({})", operands[0], operands[1]),
        }
    }
}
