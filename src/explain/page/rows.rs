//! The table of a lasso, with a column for each step. A waveform is one picture, so that thousands of steps stay light.

use super::escaped;
use crate::base::budget::Meter;
use crate::base::error::Halt;

/// For each step, a value and whether it matters.
pub(super) type Wave = Vec<(bool, bool)>;

/// A subformula is indented no further.
const DEEPEST: usize = 8;

/// Beside waveforms of more steps than this, the columns stay narrow and cut their texts short.
const FEW_STEPS: usize = 24;

pub(super) struct Rows {
    pub steps: usize,
    html: String,
    /// The characters of the longest text in a cell.
    widest: usize,
    has_waves: bool,
    has_causes: bool,
}

impl Rows {
    pub fn new(steps: usize) -> Self {
        Rows { steps, html: String::new(), widest: 0, has_waves: false, has_causes: false }
    }

    pub fn heading(&mut self, text: &str) {
        self.html += &format!("<div class=\"heading\"><span>{}</span></div>\n", escaped(text));
    }

    pub fn texts(&mut self, name: &str, cells: impl Iterator<Item = String>, meter: &mut Meter) -> Result<(), Halt> {
        self.html += &format!("<div class=\"row texts\"><div class=\"name\"><span>{}</span></div>", escaped(name));
        for cell in cells {
            meter.tick(100 + cell.len())?;
            self.widest = self.widest.max(cell.chars().count());
            self.html += &format!("<i>{}</i>", escaped(&cell));
        }
        self.html += "</div>\n";
        Ok(())
    }

    /// A step is one unit wide. True is at the top, and false at the bottom.
    pub fn wave(&mut self, name: &str, depth: usize, wave: &Wave, meter: &mut Meter) -> Result<(), Halt> {
        meter.tick(100 + 20 * wave.len())?;
        let (mut line, mut causes, mut end) = (String::new(), String::new(), 0);
        for stretch in wave.chunk_by(|x, y| x == y) {
            let ((value, matters), start) = (stretch[0], end);
            end += stretch.len();
            line += &format!("{}{}H{end}", if start == 0 { "M0 " } else { "V" }, u8::from(!value));
            causes.extend(matters.then(|| format!("M{start} {}H{end}", u8::from(!value))));
        }
        (self.has_waves, self.has_causes) = (true, self.has_causes || !causes.is_empty());
        let values = String::from_iter(wave.iter().map(|&(value, _)| if value { '1' } else { '0' }));
        let (class, indent, name) =
            (if causes.is_empty() { "" } else { " matters" }, depth.min(DEEPEST), escaped(name));
        self.html += &format!(
            "<div class=\"row wave{class}\" data-values=\"{values}\"><div class=\"name\" style=\"--depth:{indent}\"><span>{name}</span><b></b></div>\
             <svg viewBox=\"0 0 {end} 1\" preserveAspectRatio=\"none\"><path class=\"high\" d=\"{line}V1H0\"/><path d=\"{line}\"/>\
             <path class=\"cause\" d=\"{causes}\"/></svg></div>\n"
        );
        Ok(())
    }

    /// The table, whose cycle starts after so many steps of its `prefix`. A `violation` has its step, from 0, and its name.
    pub fn finish(self, prefix: usize, violation: Option<(usize, &str)>, meter: &mut Meter) -> Result<String, Halt> {
        let Rows { steps, html, widest, has_waves, has_causes } = self;
        meter.tick(50 * steps)?;
        let violation = violation.filter(|&(step, _)| step < steps);
        let most = if has_waves && steps > FEW_STEPS { 4 } else { 18 };
        let cell = 12 + 8 * widest.min(most).max(steps.to_string().len()).max(if steps > FEW_STEPS { 2 } else { 6 });
        let numbers = String::from_iter((0..steps).map(|step| match violation {
            Some((at, _)) if at == step => format!("<i class=\"bad\">{}</i>", step + 1),
            _ => format!("<i>{}</i>", step + 1),
        }));
        let [mut band, mut lines, mut legend] = [const { String::new() }; 3];
        if prefix < steps {
            band += &format!("<div class=\"loop\" style=\"--at:{prefix}\"><span>↻ loop</span></div>");
            lines += &format!("<div class=\"line\" style=\"--at:{prefix}\"></div>");
            legend += " After the last step, the loop starts again.";
        }
        if let Some((step, meaning)) = violation {
            lines += &format!("<div class=\"violation\" style=\"--at:{step}\"></div>");
            legend += &format!(" The hatched column is step {}: {meaning}.", step + 1);
        }
        if has_causes {
            legend += " Thick lines are the values that matter: with them, it is rejected whatever the others are.";
        }
        let (start, meaning) = violation.unwrap_or_default();
        Ok(format!(
            "<div class=\"controls\" hidden><button aria-label=\"previous step\">←</button><button aria-label=\"next step\">→</button>\
             <output></output></div>\n\
             <div class=\"scroll{}\" style=\"--cell:{cell}px;--steps:{steps}\" data-steps=\"{steps}\" data-loop=\"{prefix}\" \
             data-start=\"{start}\" data-meaning=\"{meaning}\"><div class=\"rows\">\n\
             <div class=\"ruler\"><div class=\"row band\"><div class=\"name\"></div>{band}</div>\
             <div class=\"row\"><div class=\"name\"><span>step</span></div>{numbers}</div></div>\n\
             {html}{lines}<div class=\"cursor\" hidden></div></div></div>\n<p class=\"legend\">{}</p>\n",
            if has_causes { " dims" } else { "" },
            legend.trim_start()
        ))
    }
}
