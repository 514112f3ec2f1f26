//! A small termination prover, after Heizmann, Hoenicke and Podelski (CAV 2014).
//!
//! ```sh
//! cargo run --example termination -- examples/termination/programs/sort.txt
//! ```
//!
//! It asks for an infinite path of the program that no module covers, finds a ranking function for it, and
//! subtracts the module of all paths that this function rules out. Once nothing is left, the program terminates.
//!
//! The modules are built on demand. Three options serve `scripts/bench termination`: `--listed` lists all their edges
//! first, `--fresh` also starts every check anew, and `--save DIR` writes the program and the listed modules as `0.hoa`,
//! `1.hoa` and so on. The paths of a program with procedures are nested words, and its modules are always listed.

mod module;
mod program;
mod ranking;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{env, fs, io, iter};

use incl::{Automaton, Budget, Format, Incremental, LetterKind, Options, Step, Verdict};
use module::{Calls, Module};
use program::Program;
use ranking::Ranking;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    OnDemand,
    Listed,
    Fresh,
}

struct Attempt {
    terminates: bool,
    module_count: usize,
    /// The modules, if they were listed.
    modules: Vec<Automaton>,
    calls: Arc<Calls>,
    time_in_checks: Duration,
}

/// Tries to prove that `program` terminates, and tells `out` how that goes.
fn prove(program: &Program, mode: Mode, out: &mut impl Write) -> Result<Attempt> {
    let mut remainder = Incremental::new(program.automaton.clone());
    let (mut module_count, mut modules, mut time_in_checks) = (0, Vec::new(), Duration::ZERO);
    let calls = Arc::new(Calls::default());
    let terminates = loop {
        let start = Instant::now();
        let verdict = if mode == Mode::Fresh { check_afresh(program, &modules)? } else { remainder.check()? };
        time_in_checks += start.elapsed();
        let lasso = match verdict {
            Verdict::Included => break true,
            Verdict::NotIncluded(lasso) => lasso,
            other => return Err(format!("no verdict: {other:?}").into()),
        };
        let (place, cycle) = (lasso.cycle[0].name.as_deref().unwrap_or_default(), shown(&lasso.cycle));
        let Some(ranking) = Ranking::find(program, &lasting(&lasso.cycle)) else {
            writeln!(out, "{place}: cannot rank {{ {cycle} }} after {{ {} }}", shown(&lasso.prefix))?;
            break false;
        };
        writeln!(out, "{place}: {ranking} ranks {{ {cycle} }}")?;
        let module = Module { ranking, effects: Arc::clone(&program.effects), calls: Arc::clone(&calls) };
        module_count += 1;
        if mode == Mode::OnDemand && !program.automaton.is_nested() {
            remainder.subtract_lazy(module)?;
        } else {
            let listed = module.listed(&program.procedures)?;
            modules.push(listed.clone());
            remainder.subtract(listed)?;
        }
    };
    Ok(Attempt { terminates, module_count, modules, calls, time_in_checks })
}

/// The statements of `steps`, but for those inside a call that returns.
fn lasting(steps: &[Step]) -> Vec<&str> {
    let (mut statements, mut calls) = (Vec::new(), Vec::new());
    for Step { letter, .. } in steps {
        match letter.kind() {
            LetterKind::Internal => statements.extend(letter.symbol()),
            LetterKind::Call => calls.push(statements.len()),
            LetterKind::Return => statements.truncate(calls.pop().unwrap_or(0)),
        }
    }
    statements
}

fn shown(steps: &[Step]) -> String {
    let texts = steps.iter().map(|Step { letter, .. }| match letter.kind() {
        LetterKind::Internal => letter.symbol().unwrap_or_default().to_owned(),
        _ => letter.to_string(),
    });
    texts.collect::<Vec<_>>().join("; ")
}

fn check_afresh(program: &Program, modules: &[Automaton]) -> Result<Verdict> {
    Ok(incl::check_with(&program.automaton, &Vec::from_iter(modules), &Options::default(), &Budget::new())?.verdict)
}

fn save(program: &Program, modules: &[Automaton], folder: &Path) -> Result<()> {
    let all: Vec<&Automaton> = iter::once(&program.automaton).chain(modules).collect();
    for (number, automaton) in incl::convert(&all, Format::Hoa, &Budget::new())?.iter().enumerate() {
        automaton.write_hoa(fs::File::create(folder.join(format!("{number}.hoa")))?)?;
    }
    Ok(())
}

fn run(arguments: &[&str]) -> Result<bool> {
    let (path, mode, folder) = match *arguments {
        [path] => (path, Mode::OnDemand, None),
        ["--listed", path] => (path, Mode::Listed, None),
        ["--fresh", path] => (path, Mode::Fresh, None),
        ["--save", folder, path] => (path, Mode::Listed, Some(Path::new(folder))),
        _ => return Err("usage: termination [--listed | --fresh | --save DIR] PROGRAM".into()),
    };
    let program = Program::parse(&fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let Attempt { terminates, module_count, modules, calls, time_in_checks } =
        prove(&program, mode, &mut io::stdout())?;
    let verdict = if terminates { "terminates" } else { "may not terminate" };
    writeln!(io::stdout(), "calls: {}, to the solver: {}", calls.all.load(Relaxed), calls.to_solver.load(Relaxed))?;
    writeln!(io::stdout(), "{verdict} (modules: {module_count}, checks: {:.6} s)", time_in_checks.as_secs_f64())?;
    folder.map_or(Ok(()), |folder| save(&program, &modules, folder))?;
    Ok(terminates)
}

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match run(&Vec::from_iter(arguments.iter().map(String::as_str))) {
        Ok(terminates) => ExitCode::from(u8::from(!terminates)),
        Err(error) => {
            eprintln!("termination: {error}");
            ExitCode::from(2)
        }
    }
}
