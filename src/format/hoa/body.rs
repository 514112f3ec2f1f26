//! Reading states and edges, up to `--END--`.

use super::condition;
use super::header::{Header, check_state};
use super::numbering::Numbering;
use crate::automaton::{
    ACCEPTING, Branching, Colour, Edge, Explicit, Graph, Heading, Literal, MarkSets, StateNames, UNMARKED, Vocabulary,
};
use crate::base::ids::{LabelId, MarksId, StateId};
use crate::base::store::GradualMap;
use crate::format::fault::{Fault, counted};
use crate::format::scanner::Scanner;

pub fn read(scanner: &mut Scanner, mut header: Header) -> Result<(Explicit, Option<Branching>), Fault> {
    let mut body = Body {
        graph: Graph::new(std::mem::take(&mut header.initial)),
        header,
        marks: MarkSets::new(),
        names: StateNames::default(),
        numbering: Numbering::default(),
        known_labels: GradualMap::default(),
        implicit_labels: Vec::new(),
        colours: Vec::new(),
        further_targets: Vec::new(),
        stop_labels: Vec::new(),
        marked_states: Some(Vec::new()),
    };
    while scanner.eat_keyword("State:")? {
        body.state(scanner)?;
    }
    if !scanner.eat_keyword("--END--")? {
        return Err(unfinished(scanner));
    }
    let Body { header, graph, marks, mut names, mut numbering, further_targets, stop_labels, marked_states, .. } = body;
    let branching = numbering.branching(header.starts, &graph.initial, &further_targets, scanner.meter)?;
    let (graph, numbers) = numbering.finish(graph, scanner.meter)?;
    names.numbers = numbers;
    let automaton = Explicit {
        origin: String::new(),
        heading: Heading { name: header.name, ..Heading::default() },
        vocabulary: Vocabulary::Propositions { names: header.propositions, labels: header.labels.labels },
        declared_colours: header.condition.declared,
        negated_sets: header.condition.negated.clone(),
        tela: header.condition.apply(graph, marks, scanner.meter)?,
        names,
        stop_labels,
        marked_states,
    };
    Ok((automaton, branching))
}

fn unfinished(scanner: &Scanner) -> Fault {
    match scanner.rest() {
        "" => Fault::at(scanner.offset(), "--END-- is missing: the file is truncated"),
        _ => scanner.expected("\"State:\", an edge of a state, or --END--"),
    }
}

struct Body<'a> {
    header: Header,
    /// States in the order of their listing. Until the end, edges lead to the file's own numbers.
    graph: Graph<LabelId, u32>,
    marks: MarkSets,
    names: StateNames,
    numbering: Numbering,
    /// Labels by their text. Files repeat a few labels many times.
    known_labels: GradualMap<&'a [u8], LabelId>,
    /// The label of each position in a list of unlabelled edges, as far as one has come.
    implicit_labels: Vec<LabelId>,
    colours: Vec<Colour>,
    /// The targets of universal edges but the first, each after the place of its edge.
    further_targets: Vec<(usize, u32)>,
    stop_labels: Vec<(StateId, LabelId)>,
    marked_states: Option<Vec<StateId>>,
}

/// Where the edges of one state get their labels.
#[derive(Clone, Copy)]
enum Labelling {
    State(LabelId),
    Explicit,
    Implicit,
}

impl<'a> Body<'a> {
    fn state(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<(), Fault> {
        scanner.meter.tick(10)?;
        let label = if scanner.peek()? == b'[' { Some(self.label(scanner)?) } else { None };
        let offset = scanner.next_offset()?;
        let number = scanner.number("the number of a state")?;
        check_state("state", number, self.header.states, offset)?;
        let Some(state) = self.numbering.list(number)? else {
            return Err(Fault::at(offset, format!("state {number} is listed twice")));
        };
        if let Some(name) = scanner.string()? {
            self.names.set_name(state, &name);
        }
        let marks = self.marks(scanner, UNMARKED)?;
        if let Some(marked) = self.marked_states.as_mut().filter(|_| marks != UNMARKED && self.marks.contains(marks, 0))
        {
            marked.push(state);
        }
        let labelling = match (label, scanner.peek()?) {
            (Some(label), _) => Labelling::State(label),
            (None, b'0'..=b'9') => Labelling::Implicit,
            (None, _) => Labelling::Explicit,
        };
        let count = self.edges(scanner, labelling, marks)?;
        self.stop_labels.extend(label.filter(|_| count == 0).map(|label| (state, label)));
        let propositions = self.header.propositions.len();
        let letters =
            if self.header.labels.has_symbols { Some(propositions) } else { 1usize.checked_shl(propositions as u32) };
        if matches!(labelling, Labelling::Implicit) && letters != Some(count) && !scanner.rest().is_empty() {
            let (found, needed) =
                (counted(count, "unlabelled edge"), letters.map_or(format!("2^{propositions}"), |n| n.to_string()));
            return Err(Fault::at(
                offset,
                format!("state {number} has {found}, but needs {needed}: one for each letter"),
            ));
        }
        self.graph.end_state()?;
        Ok(())
    }

    /// Reads the edges of a state, and gives their number.
    fn edges(
        &mut self,
        scanner: &mut Scanner<'a, '_>,
        labelling: Labelling,
        state_marks: MarksId,
    ) -> Result<usize, Fault> {
        let mut count = 0;
        loop {
            scanner.meter.tick(8)?;
            let letter = match (scanner.peek()?, labelling) {
                (b'[', Labelling::Explicit) => self.label(scanner)?,
                (b'0'..=b'9', Labelling::State(label)) => label,
                (b'0'..=b'9', Labelling::Implicit) => self.implicit_label(count, scanner)?,
                (b'[', Labelling::State(_)) => {
                    return Err(Fault::at(scanner.offset(), "an edge cannot have a label when its state has one"));
                }
                (b'[' | b'0'..=b'9', _) => {
                    return Err(Fault::at(scanner.offset(), "a state cannot have both labelled and unlabelled edges"));
                }
                _ => return Ok(count),
            };
            let offset = scanner.next_offset()?;
            let target = scanner.number("the number of the target state")?;
            check_state("target state", target, self.header.states, offset)?;
            let marks = match scanner.peek()? {
                b'{' => {
                    let marks = self.marks(scanner, state_marks)?;
                    if marks != state_marks {
                        self.marked_states = None;
                    }
                    marks
                }
                b'&' => self.read_further_targets(scanner).and_then(|()| self.marks(scanner, state_marks))?,
                _ => state_marks,
            };
            self.graph.push_edge(Edge { letter, target, marks });
            count += 1;
        }
    }

    /// Reads the rest of a conjunction of states, for the edge that is pushed next.
    #[cold]
    fn read_further_targets(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        while scanner.eat(b'&')? {
            scanner.meter.tick(8)?;
            let offset = scanner.next_offset()?;
            let target = scanner.number("the number of a state after `&`")?;
            check_state("target state", target, self.header.states, offset)?;
            self.further_targets.push((self.graph.edge_count(), target));
        }
        Ok(())
    }

    /// Reads a label with its brackets. The scanner is at the opening one.
    #[inline(always)]
    fn label(&mut self, scanner: &mut Scanner<'a, '_>) -> Result<LabelId, Fault> {
        let rest = scanner.rest_bytes();
        let text = memchr::memchr(b']', rest).map_or(rest, |end| &rest[..=end]);
        scanner.meter.tick(text.len() / 16)?;
        match self.known_labels.get(text) {
            Some(&label) => {
                scanner.advance(text.len());
                Ok(label)
            }
            None => self.new_label(scanner, text),
        }
    }

    #[inline(never)]
    fn new_label(&mut self, scanner: &mut Scanner, text: &'a [u8]) -> Result<LabelId, Fault> {
        let start = scanner.offset();
        scanner.advance(1);
        if scanner.peek()? == b']' {
            return Err(Fault::at(start, "the label is empty, and HOA has no silent edges; `[t]` reads every letter"));
        }
        let label = self.header.labels.read(scanner, self.header.propositions.len())?;
        scanner.expect(b']', "`&`, `|` or `]` inside a label")?;
        // Otherwise the first `]` was in a comment, and `text` is not the whole label.
        if scanner.offset() == start + text.len() {
            self.known_labels.insert(text, label);
        }
        Ok(label)
    }

    /// The letter in which the propositions spell `position` in binary, lowest bit first, or the symbol of that number.
    fn implicit_label(&mut self, position: usize, scanner: &mut Scanner) -> Result<LabelId, Fault> {
        if position == self.implicit_labels.len() && self.header.labels.has_symbols {
            self.implicit_labels.push(self.header.labels.labels.push_cube([Literal::new(position as u32, true)])?);
        } else if position == self.implicit_labels.len() {
            // No file holds 2^32 edges, so with more propositions the count is wrong and the label never used.
            let propositions = self.header.propositions.len().min(32) as u32;
            scanner.meter.tick(propositions as usize)?;
            let literals = (0..propositions).map(|bit| Literal::new(bit, position >> bit & 1 == 1));
            self.implicit_labels.push(self.header.labels.labels.push_cube(literals)?);
        }
        Ok(self.implicit_labels[position])
    }

    /// Reads a set of marks if there is one, and unites it with `inherited`.
    fn marks(&mut self, scanner: &mut Scanner, inherited: MarksId) -> Result<MarksId, Fault> {
        if !scanner.eat(b'{')? {
            return Ok(inherited);
        }
        self.colours.clear();
        self.colours.extend_from_slice(self.marks.get(inherited));
        scanner.meter.tick(self.colours.len())?;
        while !scanner.eat(b'}')? {
            scanner.meter.tick(2)?;
            let declared = self.header.condition.declared;
            self.colours.push(condition::colour(scanner, declared, "the number of an acceptance set, or `}`")?);
        }
        if self.colours == [0] {
            return Ok(ACCEPTING);
        }
        self.colours.sort_unstable();
        self.colours.dedup();
        Ok(self.marks.intern(&self.colours)?)
    }
}
