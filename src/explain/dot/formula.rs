//! Draws a violated formula as the tree of its parts, with those that cause the violation highlighted.

use super::text::{LONGEST, NAME_WIDTH, quoted, shortened, wrapped};
use super::view::Role;
use super::{FAINT, style};
use crate::base::budget::Meter;
use crate::base::error::Halt;
use crate::explain::blame::Blame;

/// A larger formula shows only the parts that matter, and at most so many.
const MOST_PARTS: usize = 40;

/// A box lists so many of the steps at which its part matters.
const LISTED_STEPS: usize = 4;

/// The statements for the operand of `blame`, if that is a formula. The cycle starts after the steps of the `prefix`.
pub(super) fn cluster(blame: &Blame, index: usize, prefix: usize, meter: &mut Meter) -> Result<String, Halt> {
    let Some(values) = blame.values(meter)? else { return Ok(String::new()) };
    let (causes, outline) = (values.causes(meter)?, values.outline(meter)?);
    let mut title = wrapped(&format!("{} rejects", values.formula.origin), 2 * NAME_WIDTH);
    title.extend(
        blame
            .too_late(meter)?
            .filter(|&step| step > 0)
            .map(|step| format!("after step {step} it is too late, whatever follows")),
    );
    let mut dot = format!("  subgraph cluster_{index} {{\n    color=\"{FAINT}\"; label={};\n", quoted(&title));
    let (mut is_shown, mut count) = (vec![false; outline.len()], 0);
    for (place, it) in outline.iter().enumerate() {
        let its_causes = &causes[causes.partition_point(|&(part, _)| part < it.part)..];
        let its_causes = &its_causes[..its_causes.partition_point(|&(part, _)| part == it.part)];
        meter.tick(20 + its_causes.len())?;
        let has_room = count < MOST_PARTS && (outline.len() <= MOST_PARTS || !its_causes.is_empty());
        if !has_room || it.parent.is_some_and(|parent| !is_shown[parent]) {
            continue;
        }
        (is_shown[place], count) = (true, count + 1);
        let mut lines = wrapped(&shortened(it.text, LONGEST), NAME_WIDTH);
        for value in [false, true] {
            let steps = Vec::from_iter(its_causes.iter().filter(|&&(part, step)| values.holds(part, step) == value));
            let listed = Vec::from_iter(steps.iter().take(LISTED_STEPS).map(|(_, step)| (step + 1).to_string()));
            let (plural, more) =
                (if steps.len() > 1 { "s" } else { "" }, if steps.len() > LISTED_STEPS { ", …" } else { "" });
            lines.extend((!steps.is_empty()).then(|| format!("{value} at step{plural} {}{more}", listed.join(", "))));
        }
        let role = its_causes
            .last()
            .map_or(Role::Context, |&(_, step)| if step < prefix { Role::Once } else { Role::ForEver });
        dot += &format!("    f{index}_{place} [style=solid, label={}{}];\n", quoted(&lines), style(role));
        dot.extend(
            it.parent
                .map(|parent| format!("    f{index}_{parent} -> f{index}_{place} [arrowhead=none{}];\n", style(role))),
        );
    }
    Ok(dot + "  }\n")
}
