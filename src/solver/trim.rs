//! Builds all of A, and drops the states that no accepting run visits. The accepting runs stay the same.

use std::sync::Arc;

use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::base::ids::StateId;
use crate::certificate::{ByLoops, LeftLineage};
use crate::product::{LeftRun, RunStep};
use crate::reduce;
use crate::solver::problem::{Pullback, Trimmed};
use crate::solver::procedure::{AtOnce, Outcome, Started, Turn};

/// Edges that read one class each are quicker to follow and to compare. A gets those if it grows by no more than this
/// factor, and this many edges.
const GROWTH: usize = 4;
const FREE_EDGES: usize = 1 << 12;

/// For each state that is kept, its number before.
struct Origins(Arc<[StateId]>);

impl Pullback for Origins {
    fn pull_back(&self, run: LeftRun, meter: &mut Meter) -> Result<Option<LeftRun>, Halt> {
        meter.tick(run.len())?;
        Ok(Some(run.map(|&step| RunStep { state: self.0[step.state], ..step })))
    }
}

pub(crate) fn start<'a>(_: &Turn<'_, 'a>, _: &mut Meter) -> Started<'a> {
    AtOnce::start(|Turn { problem, .. }, meter| {
        let (mut tela, origins) = reduce::trim_with_origins(&problem.left.whole(meter)?, meter)?;
        let mut reads_classes = problem.alphabet.is_none();
        if let Some(alphabet) = problem.listed() {
            let size: usize = tela.graph.all_edges().iter().map(|edge| alphabet.classes_of(&edge.letter).len()).sum();
            if size <= GROWTH * tela.graph.edge_count() + FREE_EDGES {
                (tela.graph, reads_classes) = (problem.over_classes(tela.graph, meter)?, true);
            }
        }
        let (is_empty, origins) = (origins.is_empty(), Arc::<[StateId]>::from(origins));
        let mut trimmed = problem.with_left(Trimmed::new(tela, reads_classes, meter)?, Origins(Arc::clone(&origins)));
        trimmed.lineage = LeftLineage::Trimmed(origins);
        // Any strategy will do against no state.
        Ok(if is_empty {
            Outcome::Proved(trimmed.proof(&problem.given, || Ok(ByLoops))?)
        } else {
            Outcome::offer(trimmed)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::alphabet;
    use crate::alternation::{Requirement, Tableau};
    use crate::automaton::{Edge, Tela};
    use crate::complement::union::Union;
    use crate::product::intersection::{Factor, Intersection, Labelled};
    use crate::solver::problem::Problem;
    use crate::solver::procedure::Facts;
    use crate::{Automaton, Budget, Options, Stats};

    /// Trims the intersection of two automata and a formula, with so much fuel in the first turn and all that it needs in the
    /// second. Tells also how many layers the first turn had filled, if it was interrupted.
    fn trimmed(fuel: u64) -> Result<(Tela, Option<usize>), Halt> {
        let hoa =
            |body| format!(r#"HOA: v1 Start: 0 AP: 2 "p" "q" Acceptance: 1 Inf(0) --BODY-- {body} --END--"#).parse();
        let base = hoa("State: 0 [0] 1 [!0] 0 [1] 2 State: 1 [t] 0 {0} [1] 1 State: 2 [t] 2");
        let factor = hoa("State: 0 [1] 1 [!1] 0 State: 1 [0] 0 {0} [!0] 1");
        let mut operands =
            [base, factor, Automaton::from_ltl("G(p -> X X q) & G F !q")].map(|operand| operand.unwrap().0);
        let (budget, options) = (Budget::new(), &Options::default());
        let meter = &mut Meter::new(&budget);
        crate::format::bind(&mut operands, &[], meter)?;
        let aligned = alphabet::align_conjuncts(&operands, &operands, &[], true, meter)?;
        let (alphabet, embeddings) = (Arc::new(aligned.alphabet), aligned.embeddings);
        let labelled = |place: usize| {
            let tela = &operands[place].nondeterministic().unwrap().tela;
            Labelled { tela, labels: &embeddings[place].labels, reads_symbols: false }
        };
        let requirement = Requirement::preferring(&operands[2], false, meter)?;
        let tableau = Tableau::new(&[(&requirement, &embeddings[2])], &alphabet, options, false, meter)?;
        let factors: Vec<Box<dyn Factor>> = vec![Box::new(labelled(1)), Box::new(tableau)];
        let left = Arc::new(Intersection::new(labelled(0), factors, &alphabet, true, meter)?);
        let right = Arc::new(Union::given(Vec::new(), false, meter)?);
        let problem = &Arc::new(Problem::new(left.clone(), right, Some(Arc::clone(&alphabet))));

        let (facts, stats) = (&Facts::default(), &mut Stats::default());
        let mut turn = Turn { problem, facts, fuel, options, threads: &|| 1, stage: "trim", stats, backlog: None };
        let mut trim = start(&turn, meter)?;
        let mut outcome = trim.advance(&mut turn, meter)?;
        let layers = matches!(outcome, Outcome::Paused).then(|| left.layer_count());
        if layers.is_some() {
            outcome = trim.advance(&mut Turn { fuel: u64::MAX, ..turn }, meter)?;
        }
        let Outcome::Offered(offer, _) = outcome else { panic!("the intersection is not empty") };
        Ok((Tela::clone(&offer.trimmed()?.tela), layers))
    }

    #[test]
    fn an_interruption_anywhere_in_an_intersection_changes_nothing() {
        let edges = |Tela { graph, marks, .. }: Tela| {
            let coloured = |(source, edge): (StateId, Edge)| (source, edge, marks.get(edge.marks).to_vec());
            (Vec::from_iter(graph.transitions().map(coloured)), graph.initial)
        };
        let (expected, mut filled) = (edges(trimmed(u64::MAX).unwrap().0), Vec::new());
        for fuel in (0..).step_by(7) {
            let (tela, Some(layers)) = trimmed(fuel).unwrap() else { break };
            assert_eq!(edges(tela), expected, "with {fuel} units of fuel");
            filled.push(layers);
        }
        filled.dedup();
        assert!(filled.len() >= 4, "it was interrupted only with these numbers of layers: {filled:?}");
    }
}
