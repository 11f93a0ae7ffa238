//! Writes a [`Report`] for people.

use std::fmt;

use super::Report;
use crate::escape::Escaped;
use crate::points_to::Variable;

const MOST_SHOWN: usize = 12;

fn write_more(more: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match more {
        0 => Ok(()),
        more => writeln!(f, "    and {more} more, which the JSON format lists"),
    }
}

fn write_list(title: &str, items: &[impl fmt::Display], f: &mut fmt::Formatter<'_>) -> fmt::Result {
    writeln!(f, "  {title}{}", if items.is_empty() { ": nothing" } else { "" })?;
    items.iter().take(MOST_SHOWN).try_for_each(|item| writeln!(f, "    {item}"))?;
    write_more(items.len().saturating_sub(MOST_SHOWN), f)
}

impl<'a> Report<'a> {
    fn write_variable(&self, variable: Variable<'a>, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (entries, more) = self.entries(variable, MOST_SHOWN);
        write!(f, "  {}", Escaped(variable.name()))?;
        variable.line().iter().try_for_each(|line| write!(f, " (line {line})"))?;
        variable.context().iter().try_for_each(|context| write!(f, " in {context}"))?;
        match (entries.is_empty(), self.query.why.is_empty()) {
            (true, true) => writeln!(f, ": nothing")?,
            (true, false) => writeln!(f, ": nothing of that type")?,
            (false, _) => writeln!(f)?,
        }
        for (object, chain) in entries {
            writeln!(f, "    {object}")?;
            chain.iter().flatten().try_for_each(|link| writeln!(f, "      {link}"))?;
        }
        write_more(more, f)
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.graph().is_complete() {
            writeln!(f, "A budget ended the analysis, so any list here may lack something.\n")?;
        }
        for (number, (method, variables)) in self.methods.iter().enumerate() {
            writeln!(f, "{}{method}", if number > 0 { "\n" } else { "" })?;
            self.rows(variables).into_iter().try_for_each(|row| self.write_variable(row, f))?;
            for cast in method.may_fail_casts() {
                let at = cast.place().position();
                writeln!(f, "  the cast to {}{at} may fail", Escaped(cast.type_name()))?;
            }
            let effects = self.effects(*method).into_iter().flatten();
            for (title, mut locations) in ["reads", "writes"].into_iter().zip(effects) {
                locations.sort_by_cached_key(|location| location.role());
                write_list(title, &locations, f)?;
            }
        }
        if self.unreached.is_empty() {
            return Ok(());
        }
        let gap = if self.methods.is_empty() { "" } else { "\n" };
        writeln!(f, "{gap}Not in the call graph; `wala-rs why` says if a gap could hide them:")?;
        let names = self.unreached.iter().take(MOST_SHOWN);
        names.into_iter().try_for_each(|name| writeln!(f, "    {}", Escaped(name)))?;
        write_more(self.unreached.len().saturating_sub(MOST_SHOWN), f)
    }
}
