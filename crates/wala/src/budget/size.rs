//! An amount of memory, written as for `java -Xmx`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::{Cause, Error};

const UNITS: [(char, u32); 4] = [('t', 40), ('g', 30), ('m', 20), ('k', 10)];

/// An amount of memory. It parses from `512m`, `1.5G` or `4 GiB`, and every unit is a power of 1024.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemorySize(u64);

impl MemorySize {
    /// That many bytes.
    pub const fn from_bytes(bytes: u64) -> Self {
        Self(bytes)
    }

    /// How many bytes it is.
    pub const fn bytes(self) -> u64 {
        self.0
    }
}

impl fmt::Display for MemorySize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = UNITS.into_iter().find(|unit| self.0 != 0 && self.0.trailing_zeros() >= unit.1);
        let (letter, shift) = unit.unwrap_or(('b', 0));
        f.pad(&format!("{}{letter}", self.0 >> shift))
    }
}

impl FromStr for MemorySize {
    type Err = Error;

    /// A bare number is refused, since people mean bytes, megabytes or gigabytes by it.
    fn from_str(text: &str) -> Result<Self, Error> {
        let lower = text.trim().to_ascii_lowercase();
        let (number, unit) =
            lower.split_at(lower.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(0));
        let unit = unit.trim_start();
        let is_unit = |letter: char| {
            unit.strip_prefix(letter).is_some_and(|rest| ["", "b", "ib"].contains(&rest))
        };
        let shift = UNITS
            .into_iter()
            .find(|unit| is_unit(unit.0))
            .map(|unit| unit.1)
            .or((unit == "b").then_some(0));
        match number.parse::<f64>().ok().zip(shift) {
            Some((number, shift)) if number > 0.0 => {
                Ok(Self((number * (1u64 << shift) as f64) as u64))
            }
            _ => Err(Cause::Size(text.to_owned()).into()),
        }
    }
}

impl Serialize for MemorySize {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for MemorySize {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for (text, bytes, shown) in [
            ("512m", 512 << 20, "512m"),
            ("1.5G", 3 << 29, "1536m"),
            (" 4 GiB", 4 << 30, "4g"),
            ("1000b", 1000, "1000b"),
        ] {
            let size: MemorySize = text.parse().unwrap();
            assert_eq!((size.bytes(), &*size.to_string()), (bytes, shown));
        }
        for text in ["", "512", "g", "0g", "-1g", "1,5g", "4 gigs", "1e3m"] {
            assert!(
                text.parse::<MemorySize>().unwrap_err().to_string().contains("such as 512m"),
                "{text}"
            );
        }
    }
}
