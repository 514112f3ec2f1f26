//! One automaton as a picture, without a counterexample.

use super::cluster;
use super::view::View;
use crate::automaton::Automaton;
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, shielded};

impl Automaton {
    /// Draws it for Graphviz's `dot`. A large automaton is cut down to the states near its start.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] unless it [is nondeterministic](Self::is_nondeterministic), and [`Error::Stopped`] if `budget` runs out.
    pub fn to_dot(&self, budget: &Budget) -> Result<String, Error> {
        let automaton = self.0.require_nondeterministic()?;
        shielded(|| {
            let meter = &mut Meter::new(budget);
            let heading = "digraph automaton {\n  rankdir=LR; fontname=Helvetica;\n  \
                           node [shape=box, style=rounded, fontname=Helvetica];\n  \
                           edge [fontname=Helvetica, fontsize=12];\n";
            Ok(format!(
                "{heading}{}}}\n",
                cluster(automaton, 0, "", &View::near_start(&automaton.tela.graph, meter)?, meter)?
            ))
        })
    }
}
