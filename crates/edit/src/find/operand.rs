//! What a pattern asks of an instruction's operand.

use crate::{Code, Constant, Instruction};

/// A text in which `*` stands for any text.
#[derive(Debug, Clone)]
pub(super) struct Constraint {
    /// What lies between the stars.
    parts: Vec<String>,
    /// Whether it was in quotes, and so is for strings alone.
    is_string: bool,
}

impl Constraint {
    /// Reads up to and with the `]`.
    pub fn split_off(text: &str) -> Option<(Self, &str)> {
        let Some(quoted) = text.trim_start().strip_prefix('"') else {
            let (inside, rest) = text.split_once(']').filter(|it| !it.0.trim().is_empty())?;
            let parts = inside.trim().split('*').map(str::to_owned).collect();
            return Some((Self { parts, is_string: false }, rest));
        };
        let (mut parts, mut part, mut letters) = (Vec::new(), String::new(), quoted.chars());
        loop {
            match letters.next()? {
                '"' => break,
                '*' => parts.push(std::mem::take(&mut part)),
                '\\' => part.push(match letters.next()? {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    other => other,
                }),
                other => part.push(other),
            }
        }
        parts.push(part);
        Some((Self { parts, is_string: true }, letters.as_str().trim_start().strip_prefix(']')?))
    }

    pub fn holds(&self, code: &Code, instruction: &Instruction) -> bool {
        let member = match instruction {
            Instruction::Push(Constant::String(text)) => return self.fits(text),
            _ if self.is_string => return false,
            Instruction::Push(Constant::Class(name)) if self.fits_name(name) => return true,
            Instruction::Increment(local, _) if self.fits(&local.to_string()) => return true,
            Instruction::InvokeDynamic(site) => Some(&site.0.call.0),
            _ => instruction.method().map(|it| &it.0).or(instruction.field().map(|it| &it.0)),
        };
        match member {
            // Without a descriptor in the constraint, a star must not reach into the member's.
            Some(member) if !self.parts.iter().any(|it| it.contains(['(', ')', ':'])) => {
                self.fits(&member.name)
                    || self.fits_name(&format!("{}.{}", member.owner, member.name))
            }
            Some(member) => {
                let colon = if member.descriptor.starts_with('(') { "" } else { ":" };
                let own = format!("{}{colon}{}", member.name, member.descriptor);
                self.fits(&own)
                    || self.fits(&member.to_string())
                    || self.fits(&format!("{}.{own}", member.owner))
            }
            None => (instruction.operand(|label| code.spelled_label(label)))
                .is_some_and(|it| self.fits(&it) || self.fits(&it.replace('.', "/"))),
        }
    }

    /// With slashes or with dots.
    fn fits_name(&self, name: &str) -> bool {
        self.fits(name) || self.fits(&name.replace('/', "."))
    }

    fn fits(&self, text: &str) -> bool {
        let [first, middle @ .., last] = &self.parts[..] else { return self.parts[0] == text };
        let between = text.strip_prefix(first).and_then(|it| it.strip_suffix(last));
        between
            .and_then(|text| {
                middle.iter().try_fold(text, |text, part| Some(text.split_once(part)?.1))
            })
            .is_some()
    }
}
