//! The stages that work on one problem, each going on where its last turn ended.

use std::sync::Arc;

use super::engine::Engine;
use super::problem::Problem;
use super::shortcuts::{Attempt, Breakpoint, Periods, Probe, Subsets};
use super::{Answer, Run};
use crate::Shortcut;
use crate::error::Halt;

pub(super) struct Contest {
    pub problem: Arc<Problem>,
    probe: Option<Probe>,
    subsets: Option<Subsets>,
    periods: Option<Periods>,
    engine: Option<Engine>,
    breakpoint: Option<Breakpoint>,
    /// Whether the breakpoint proof has failed with the candidates that it has now.
    breakpoint_failed: bool,
}

fn started<'a>(subsets: &'a mut Option<Subsets>, problem: &Problem) -> Result<&'a mut Subsets, Halt> {
    match subsets {
        Some(subsets) => Ok(subsets),
        empty => Ok(empty.insert(Subsets::new(problem)?)),
    }
}

impl Contest {
    pub fn new(problem: Arc<Problem>) -> Self {
        Contest {
            problem,
            probe: None,
            subsets: None,
            periods: None,
            engine: None,
            breakpoint: None,
            breakpoint_failed: false,
        }
    }

    fn takes(&self, shortcut: Shortcut, run: &Run) -> bool {
        self.problem.is_plain() && run.options.takes(shortcut)
    }

    pub fn knows_stems(&self) -> bool {
        self.subsets.as_ref().is_some_and(Subsets::is_finished)
    }

    pub fn probe(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        if !self.takes(Shortcut::Probe, run) {
            return Ok(None);
        }
        let name = Shortcut::Probe.name();
        let probe = match &mut self.probe {
            Some(probe) => probe,
            empty => empty.insert(run.stage(name, |meter| Probe::new(&self.problem, meter))?),
        };
        let found = run.stage(name, |meter| probe.run(&self.problem, fuel, meter))?;
        run.count(name, "lassos", probe.lassos);
        Ok(run.credit(name, found.map(Answer::Refuted)))
    }

    pub fn subsets(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        if !self.takes(Shortcut::Subsets, run) || self.knows_stems() {
            return Ok(None);
        }
        let name = Shortcut::Subsets.name();
        let subsets = started(&mut self.subsets, &self.problem)?;
        let answer = run.stage(name, |meter| subsets.run(&self.problem, fuel, meter));
        run.count(name, "subsets", subsets.explored());
        if subsets.is_finished() {
            // The engine starts again, late. The periods have new stems, and the breakpoint proof new candidates.
            (self.periods, self.engine) = (None, None);
            self.breakpoint_failed = false;
        }
        Ok(run.credit(name, answer?))
    }

    pub fn periods(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        if !self.takes(Shortcut::Periods, run) {
            return Ok(None);
        }
        let name = Shortcut::Periods.name();
        let stems = started(&mut self.subsets, &self.problem)?;
        let periods = self.periods.get_or_insert_with(|| Periods::new(&self.problem));
        let found = run.stage(name, |meter| periods.run(&self.problem, stems, fuel, meter))?;
        run.count(name, "periods", periods.tried);
        Ok(run.credit(name, found.map(Answer::Refuted)))
    }

    pub fn search(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        let late_start = self.subsets.as_ref().filter(|subsets| subsets.is_finished());
        let options = run.options;
        let engine = match &mut self.engine {
            Some(engine) => engine,
            empty => {
                empty.insert(run.stage("search", |meter| Engine::start(&self.problem, late_start, options, meter))?)
            }
        };
        let answer = engine.run(late_start, fuel, run)?;
        Ok(run.credit("search", answer))
    }

    pub fn breakpoint(&mut self, fuel: u64, run: &mut Run) -> Result<Option<Answer>, Halt> {
        if !self.takes(Shortcut::Breakpoint, run) || self.breakpoint_failed {
            return Ok(None);
        }
        let name = Shortcut::Breakpoint.name();
        let proof = match &mut self.breakpoint {
            Some(proof) => proof,
            empty => empty.insert(run.stage(name, |meter| Breakpoint::new(&self.problem, meter))?),
        };
        let candidates = self.subsets.as_mut().map(Subsets::minimal_pairs);
        let attempt = run.stage(name, |meter| proof.run(&self.problem, candidates, fuel, meter));
        run.count(name, "breakpoint states", proof.node_count());
        let attempt = attempt?;
        if attempt == Attempt::Failed {
            (self.breakpoint, self.breakpoint_failed) = (None, true);
        }
        Ok(run.credit(name, (attempt == Attempt::Proved).then_some(Answer::Included)))
    }
}
