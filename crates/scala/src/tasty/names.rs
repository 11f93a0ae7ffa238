//! TASTy's table of names, and how bytecode spells them.

use std::fmt::Write;

use super::cursor::Cursor;
use crate::signature::{Fault, LONGEST_NAME};

const TEXT: u8 = 1;
const QUALIFIED: u8 = 2;
const EXPANDED: u8 = 3;
const EXPANSION_PREFIX: u8 = 4;
const UNIQUE: u8 = 10;
const DEFAULT_GETTER: u8 = 11;
const SUPER_ACCESSOR: u8 = 20;
const INLINE_ACCESSOR: u8 = 21;
const BODY_RETAINER: u8 = 22;
const OBJECT_CLASS: u8 = 23;
const SIGNED_WITH_TARGET: u8 = 62;
const SIGNED: u8 = 63;

/// The most names that one may be made of.
const MOST_PARTS: u32 = 256;

pub struct Names<'b>(Vec<(u8, Cursor<'b>)>);

impl<'b> Names<'b> {
    pub fn read(mut table: Cursor<'b>) -> Result<Self, Fault> {
        let mut names = Vec::new();
        while table.peek().is_some() {
            names.push((table.byte()?, table.sized()?));
        }
        Ok(Self(names))
    }

    /// The parts of a qualified name are joined by slashes.
    pub fn spell(&self, name: usize) -> Result<String, Fault> {
        let mut text = String::new();
        self.append(name, &mut text, &mut { MOST_PARTS })?;
        Ok(text)
    }

    fn append(&self, name: usize, text: &mut String, parts: &mut u32) -> Result<(), Fault> {
        let (tag, mut body) = *self.0.get(name).ok_or(Fault::Damaged("a name is not there"))?;
        if *parts == 0 || text.len() + body.rest().len() > LONGEST_NAME {
            return Err(Fault::Damaged("a name is too long"));
        }
        *parts -= 1;
        if tag == TEXT {
            encode(&String::from_utf8_lossy(body.rest()), text);
            return Ok(());
        }
        let first = body.number()?;
        if tag == UNIQUE {
            let number = body.number()?;
            if body.peek().is_some() {
                self.append(body.number()?, text, parts)?;
            }
            self.append(first, text, parts)?;
            *text += &number.to_string();
            return Ok(());
        }
        *text += match tag {
            SUPER_ACCESSOR => "super$",
            INLINE_ACCESSOR => "inline$",
            _ => "",
        };
        self.append(first, text, parts)?;
        *text += match tag {
            QUALIFIED => "/",
            EXPANDED => "$$",
            EXPANSION_PREFIX | OBJECT_CLASS => "$",
            DEFAULT_GETTER => "$default$",
            BODY_RETAINER => "$retainedBody",
            SUPER_ACCESSOR | INLINE_ACCESSOR | SIGNED | SIGNED_WITH_TARGET => "",
            _ => return Err(Fault::Damaged("a name is of no known kind")),
        };
        match tag {
            QUALIFIED | EXPANDED | EXPANSION_PREFIX => self.append(body.number()?, text, parts)?,
            DEFAULT_GETTER => {
                if text == "<init>$default$" {
                    *text = "$lessinit$greater$default$".to_owned();
                }
                *text += &body.number()?.saturating_add(1).to_string();
            }
            _ => {}
        }
        Ok(())
    }
}

fn encode(name: &str, text: &mut String) {
    if matches!(name, "<init>" | "<root>" | "<empty>" | "<repeated>" | "<FromJavaObject>") {
        return text.push_str(name);
    }
    for character in name.chars() {
        *text += match character {
            '~' => "$tilde",
            '=' => "$eq",
            '<' => "$less",
            '>' => "$greater",
            '!' => "$bang",
            '#' => "$hash",
            '%' => "$percent",
            '^' => "$up",
            '&' => "$amp",
            '|' => "$bar",
            '*' => "$times",
            '/' => "$div",
            '+' => "$plus",
            '-' => "$minus",
            ':' => "$colon",
            '\\' => "$bslash",
            '?' => "$qmark",
            '@' => "$at",
            _ if character.is_alphanumeric() || matches!(character, '_' | '$') => {
                text.push(character);
                continue;
            }
            _ => {
                for unit in character.encode_utf16(&mut [0; 2]) {
                    _ = write!(text, "$u{unit:04X}");
                }
                continue;
            }
        };
    }
}
