//! Draws a counterexample, or one automaton, in the language of Graphviz.

mod formula;
mod steps;
mod text;
mod view;

use foldhash::HashSet;

use super::blame::Blame;
use super::{as_in_word, foreign, runs_on};
use crate::automaton::{Automaton, Counterexample, EdgeAt, Explicit, Step};
use crate::base::budget::{Budget, Meter};
use crate::base::error::{Error, Halt, shielded};
use crate::base::ids::{MarksId, StateId};
use crate::witness::NumberedWord;
use text::{LONGEST, NAME_WIDTH, quoted, shortened, wrapped};
use view::{Role, View};

/// Colours that stay apart for the colour-blind.
const ONCE: &str = "#0072b2";
const FOR_EVER: &str = "#d55e00";
const FAINT: &str = "#777777";

const TITLE_WIDTH: usize = 100;
const LABEL_WIDTH: usize = 24;

/// A run through more states than this is drawn step by step.
const STATES_IN_A_ROW: usize = 4;

/// Draws `a` and the automata of `union` for Graphviz's `dot`, with `counterexample` highlighted: the accepting
/// run in `a`, and all runs on the word in the others. Large automata are cut down to the neighbourhood of those.
/// A run of `a` through more than a few states is drawn as a grid of its steps, with the propositions that change.
///
/// A formula in `union` is drawn as the tree of its parts, with those that cause the violation highlighted. An alternating
/// automaton is not drawn. Where the counterexample has no run, its word takes the place of `a`.
///
/// # Errors
///
/// [`Error::Input`] if the counterexample is not one for these automata, and [`Error::Stopped`] if `budget` runs
/// out.
pub fn draw(
    a: &Automaton,
    union: &[&Automaton],
    counterexample: &Counterexample,
    budget: &Budget,
) -> Result<String, Error> {
    shielded(|| drawn(a, union, counterexample, budget))
}

fn drawn(
    a: &Automaton,
    union: &[&Automaton],
    counterexample: &Counterexample,
    budget: &Budget,
) -> Result<String, Error> {
    budget.report_stage("draw");
    union.iter().chain([&a]).try_for_each(|operand| operand.0.refuse_nested())?;
    if counterexample.word.is_finite() || counterexample.word.is_nested() {
        return Err(Error::input(None, "a finite or nested word cannot be drawn"));
    }
    let meter = &mut Meter::new(budget);
    let NumberedWord { letters, word } = NumberedWord::of(&counterexample.word.0, meter)?;
    let union = union.iter().map(|b| as_in_word(b, &letters, meter)).collect::<Result<Vec<_>, _>>()?;
    let word_text = shortened(&counterexample.word, TITLE_WIDTH);
    let picture = |heading: &[&str], body: &str| {
        let title = quoted(&[&[&word_text, "blue: taken finitely often; orange: taken for ever"], heading].concat());
        format!(
            "digraph counterexample {{\n  \
             rankdir=LR; newrank=true; nodesep=0.3; ranksep=0.35; labelloc=t; fontname=Helvetica; label={title};\n  \
             node [shape=box, style=rounded, fontname=Helvetica, color=\"{FAINT}\"];\n  \
             edge [fontname=Helvetica, fontsize=12, color=\"{FAINT}\", fontcolor=\"{FAINT}\"];\n{body}}}\n"
        )
    };
    let mut dot = String::new();
    // Graphviz stacks the clusters from the bottom up.
    for (index, b) in union.iter().enumerate().rev() {
        let Some(b) = b.nondeterministic() else {
            dot += &formula::cluster(
                &Blame::new(b, counterexample, meter)?,
                index + 1,
                counterexample.prefix.len(),
                meter,
            )?;
            continue;
        };
        let all = runs_on(b, &letters, meter)?.all_runs(&word, meter)?;
        if all.accepted {
            return Err(foreign(&b.origin));
        }
        let view = View::around(&b.tela.graph, &all.taken, &all.recurring, view::ALL_RUNS, meter)?;
        dot += &cluster(b, index + 1, "rejects", &view, meter)?;
    }
    let all_steps = || counterexample.prefix.iter().chain(&counterexample.cycle);
    // In a cluster, Graphviz would turn the grid upside down.
    let in_grid = |heading: &str, meter: &mut Meter| {
        let legend = if letters[0].symbol().is_none() { ", each with the propositions that change" } else { "" };
        let grid = steps::grid(counterexample, &union, meter)?;
        Ok(picture(
            &[heading, &format!("the boxes are its steps{legend}")],
            &format!("{dot}  subgraph steps {{\n{grid}  }}\n"),
        ))
    };
    if !counterexample.has_run {
        if word.len() > STATES_IN_A_ROW {
            return in_grid("the word is drawn in place of a run", meter);
        }
        let word = counterexample.word.explicit()?;
        let run = Vec::from_iter(word.tela.graph.states().map(|state| EdgeAt { state, place: 0 }));
        let view =
            View::around(&word.tela.graph, &run, &run[counterexample.word.prefix().len()..], view::ONE_RUN, meter)?;
        return Ok(picture(&[], &(dot + &cluster(&word, 0, "spells the word", &view, meter)?)));
    }
    let a = a.0.nondeterministic().ok_or_else(|| foreign(a.origin()))?;
    if counterexample.stutters {
        return in_grid(&format!("{} stops, and its last letter repeats", shortened(&a.origin, LONGEST)), meter);
    }
    let run = edges_of(a, all_steps()).ok_or_else(|| foreign(&a.origin))?;
    if HashSet::from_iter(run.iter().map(|at| at.state)).len() > STATES_IN_A_ROW {
        return in_grid(&format!("{} accepts, with {}", shortened(&a.origin, LONGEST), condition(a)), meter);
    }
    let view = View::around(&a.tela.graph, &run, &run[counterexample.prefix.len()..], view::ONE_RUN, meter)?;
    Ok(picture(&[], &(dot + &cluster(a, 0, "accepts", &view, meter)?)))
}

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

/// The edges of `a` that `steps` take, unless `a` has none such.
fn edges_of<'a>(a: &Explicit, steps: impl Iterator<Item = &'a Step>) -> Option<Vec<EdgeAt>> {
    let graph = &a.tela.graph;
    let edge = |step: &Step| {
        let state = a.names.state(step.state).filter(|state| state.index() < a.state_count())?;
        (step.edge < graph.edges(state).len()).then_some(EdgeAt { state, place: step.edge as u32 })
    };
    steps.map(edge).collect()
}

/// The statements that draw the `view` of `automaton`, in a frame whose title says what it does with the word.
fn cluster(automaton: &Explicit, index: usize, verb: &str, view: &View, meter: &mut Meter) -> Result<String, Halt> {
    let graph = &automaton.tela.graph;
    let node = |state: StateId| format!("s{index}_{state}");
    let mut dot =
        format!("  subgraph cluster_{index} {{\n    color=\"{FAINT}\"; label={};\n", title(automaton, verb, view));
    for &state in graph.initial.iter().filter(|&&state| view.shows(state)) {
        dot += &format!("    start_{0} [shape=point, style=invis]; start_{0} -> {0};\n", node(state));
    }
    for shown in &view.states {
        let edges = graph.edges(shown.state);
        meter.tick(edges.len())?;
        // Marks that all edges share are the state's.
        let common = edges.first().map(|edge| edge.marks).filter(|&marks| edges.iter().all(|edge| edge.marks == marks));
        let state_marks = common.map(|marks| marks_text(automaton, marks)).unwrap_or_default();
        let name = automaton.names.name(shown.state).map(|name| shortened(name, LONGEST));
        let name = name.unwrap_or_else(|| automaton.names.number(shown.state).to_string());
        let border = if state_marks.is_empty() { "" } else { ", peripheries=2" };
        let source = node(shown.state);
        dot += &format!(
            "    {source} [label={}{border}{}];\n",
            quoted(&wrapped(&(name + &state_marks), NAME_WIDTH)),
            style(shown.role)
        );
        for &(place, role) in &shown.edges {
            let edge = edges[place as usize];
            let marks = if common.is_some() { String::new() } else { marks_text(automaton, edge.marks) };
            let label =
                quoted(&wrapped(&(text::label(&automaton.vocabulary, edge.letter, meter)? + &marks), LABEL_WIDTH));
            dot += &format!("    {source} -> {} [label={label}{}];\n", node(edge.target), style(role));
        }
        if let hidden @ 1.. = edges.len() - shown.edges.len() {
            dot += &format!("    more_{source} [shape=plain, fontsize=12, label=\"{hidden} more\"];");
            dot += &format!(" {source} -> more_{source} [style=dashed];\n");
        }
    }
    Ok(dot + "  }\n")
}

fn condition(automaton: &Explicit) -> String {
    if automaton.tela.acceptance.atoms().any(|atom| atom.colour() >= automaton.declared_colours) {
        return "acceptance with negated sets".into();
    }
    format!("acceptance {}", shortened(&automaton.tela.acceptance, TITLE_WIDTH))
}

fn title(automaton: &Explicit, verb: &str, view: &View) -> String {
    let mut details = condition(automaton);
    if view.states.len() < automaton.state_count() {
        details += &format!(", {} of {} states", view.states.len(), automaton.state_count());
    }
    quoted(&[format!("{} {verb}", shortened(&automaton.origin, LONGEST)).trim_end(), &details])
}

fn marks_text(automaton: &Explicit, marks: MarksId) -> String {
    let marks: Vec<String> = automaton.declared(automaton.tela.marks.get(marks)).iter().map(u32::to_string).collect();
    if marks.is_empty() { String::new() } else { format!(" {{{}}}", shortened(marks.join(" "), NAME_WIDTH)) }
}

fn style(role: Role) -> String {
    let colour = match role {
        Role::Context => return String::new(),
        Role::Once => ONCE,
        Role::ForEver => FOR_EVER,
    };
    format!(", color=\"{colour}\", fontcolor=\"{colour}\", penwidth=2")
}
