//! Lets the shortcuts and the engine take turns.

use std::cell::OnceCell;

use super::engine::Engine;
use super::problem::Problem;
use super::shortcuts::{Probe, Subsets};
use super::{Answer, Run};
use crate::Shortcut;
use crate::emptiness::Search;
use crate::error::Halt;

const FIRST_FUEL: u64 = 1 << 14;

pub(super) fn decide(problem: Problem, run: &mut Run) -> Result<Answer, Halt> {
    let problem = &problem;
    if problem.left.graph.state_count() == 0 {
        run.stats.decided_by = Some("trim");
        return Ok(Answer::Included);
    }
    let takes = |shortcut| problem.is_plain() && run.options.takes(shortcut);
    let mut probe =
        if takes(Shortcut::Probe) { Some(run.stage("probe", |meter| Probe::new(problem, meter))?) } else { None };
    let mut subsets = (problem.is_plain() && run.options.takes(Shortcut::Subsets)).then(|| Subsets::new(problem));
    let mut fuel = FIRST_FUEL + (problem.left.graph.edge_count() + problem.right.graph.edge_count()) as u64;
    let mut finished = None;
    loop {
        let late_start = finished.take();
        let (engine, mut search) = (OnceCell::new(), None);
        while finished.is_none() {
            if let Some(probe) = &mut probe {
                let found = run.stage("probe", |meter| probe.run(problem, fuel / 4, meter))?;
                run.stats.set("probe", "lassos", probe.lassos);
                if let Some(lasso) = found {
                    run.stats.decided_by = Some("probe");
                    return Ok(Answer::Refuted(lasso));
                }
            }
            if let Some(s) = &mut subsets {
                let found = run.stage("subsets", |meter| s.run(problem, 2 * fuel, meter))?;
                run.stats.set("subsets", "states", s.explored());
                if let Some(answer) = found {
                    run.stats.decided_by = Some("subsets");
                    return Ok(answer);
                }
                if s.is_finished() {
                    finished = subsets.take();
                    break;
                }
            }
            if engine.get().is_none() {
                let options = run.options;
                let _ =
                    engine.set(run.stage("search", |meter| Engine::new(problem, late_start.as_ref(), options, meter))?);
            }
            let engine = engine.get().unwrap();
            if let Some(answer) = engine.run(search.get_or_insert_with(|| Search::new(engine)), fuel, run)? {
                run.stats.decided_by = Some("search");
                return Ok(answer);
            }
            fuel *= 2;
        }
    }
}
