//! A small termination prover, after Heizmann, Hoenicke and Podelski (CAV 2014).
//!
//! ```sh
//! cargo run --example termination -- examples/termination/programs/sort.txt
//! ```
//!
//! It asks for an infinite path of the program that no module covers, finds a ranking function for it, and
//! subtracts the module of all paths that this function rules out. Once nothing is left, the program terminates.
//!
//! Two options serve `scripts/bench termination`: `--fresh` starts every check anew, and `--save DIR` writes the
//! program and the modules as `0.hoa`, `1.hoa` and so on.

mod program;
mod ranking;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, fs, io, iter};

use incl::{Automaton, Budget, Format, Incremental, Options, Step, Verdict};
use program::Program;
use ranking::Ranking;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Attempt {
    terminates: bool,
    modules: Vec<Automaton>,
    time_in_checks: Duration,
}

/// Tries to prove that `program` terminates, and tells `out` how that goes.
fn prove(program: &Program, fresh: bool, out: &mut impl Write) -> Result<Attempt> {
    let mut remainder = Incremental::new(program.automaton.clone());
    let (mut modules, mut time_in_checks) = (Vec::new(), Duration::ZERO);
    let terminates = loop {
        let start = Instant::now();
        let verdict = if fresh { check_afresh(program, &modules)? } else { remainder.check()? };
        time_in_checks += start.elapsed();
        let lasso = match verdict {
            Verdict::Included => break true,
            Verdict::NotIncluded(lasso) => lasso,
            other => return Err(format!("no verdict: {other:?}").into()),
        };
        let (place, cycle) = (lasso.cycle[0].name.as_deref().unwrap_or_default(), statements(&lasso.cycle));
        let Some(ranking) = Ranking::find(program, &cycle) else {
            writeln!(
                out,
                "{place}: cannot rank {{ {} }} after {{ {} }}",
                cycle.join("; "),
                statements(&lasso.prefix).join("; ")
            )?;
            break false;
        };
        writeln!(out, "{place}: {ranking} ranks {{ {} }}", cycle.join("; "))?;
        let module = ranking.module(program)?;
        modules.push(module.clone());
        remainder.subtract(module)?;
    };
    Ok(Attempt { terminates, modules, time_in_checks })
}

fn statements(steps: &[Step]) -> Vec<&str> {
    steps.iter().filter_map(|step| step.letter.symbol()).collect()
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
    let (path, fresh, folder) = match *arguments {
        [path] => (path, false, None),
        ["--fresh", path] => (path, true, None),
        ["--save", folder, path] => (path, false, Some(Path::new(folder))),
        _ => return Err("usage: termination [--fresh | --save DIR] PROGRAM".into()),
    };
    let program = Program::parse(&fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))?)?;
    let Attempt { terminates, modules, time_in_checks } = prove(&program, fresh, &mut io::stdout())?;
    let verdict = if terminates { "terminates" } else { "may not terminate" };
    writeln!(io::stdout(), "{verdict} (modules: {}, checks: {:.6} s)", modules.len(), time_in_checks.as_secs_f64())?;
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
