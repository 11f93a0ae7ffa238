//! Reads the declarations in a TASTy file of Scala 3, and steps over their bodies.
//!
//! The grammar is that of `dotty.tools.tasty.TastyFormat`. Trees refer to each other by address, so
//! declarations are read first, and then the types that they have asked for. Both wait in queues.

mod cursor;
mod declarations;
mod names;
mod tags;
mod types;

use rustc_hash::FxHashMap;

use self::cursor::Cursor;
use self::names::Names;
use crate::signature::{DeclarationId, Fault, Node, Signature, Span};

const MAGIC: [u8; 4] = [0x5C, 0xA1, 0xAB, 0x1F];
const MAJOR_VERSION: u64 = 28;
const NEWEST_MINOR_VERSION: u64 = 9;

/// `uuid` is what the class file says that of its TASTy is.
pub fn read(bytes: &[u8], uuid: &[u8]) -> Result<Signature, Fault> {
    let mut file = Cursor::new(bytes);
    if file.take(MAGIC.len())?.rest() != MAGIC {
        return Err(Fault::Damaged("it is not TASTy"));
    }
    let (major, minor) = (file.number()? as u64, file.number()? as u64);
    if major < MAJOR_VERSION {
        return Err(Fault::TooOld(major, minor));
    } else if (major, minor) > (MAJOR_VERSION, NEWEST_MINOR_VERSION) {
        return Err(Fault::TooNew(major, minor));
    }
    let (_experimental_version, _compiler) = (file.number()?, file.sized()?);
    if file.take(16)?.rest() != uuid {
        return Err(Fault::Stale);
    }
    let names = Names::read(file.sized()?)?;
    let (mut trees, mut signature) = (None, Signature::default());
    while file.peek().is_some() {
        let (name, section) = (file.number()?, file.sized()?);
        let name = names.spell(name)?;
        signature.count_spelled(&name)?;
        if name == "ASTs" {
            trees = Some(Cursor::new(section.rest()));
        }
    }
    let trees = trees.ok_or(Fault::Damaged("it has no trees"))?;
    let mut reader = Reader {
        trees,
        names,
        signature,
        spelled: FxHashMap::default(),
        declared: FxHashMap::default(),
        lambdas: FxHashMap::default(),
        nodes: FxHashMap::default(),
        wanted: Vec::new(),
        requests_left: 2 * trees.rest().len(),
    };
    reader.read_declarations()?;
    reader.read_types()?;
    Ok(reader.signature.finish())
}

struct Reader<'b> {
    trees: Cursor<'b>,
    names: Names<'b>,
    signature: Signature,
    spelled: FxHashMap<usize, Span>,
    /// These three go by address.
    declared: FxHashMap<usize, DeclarationId>,
    lambdas: FxHashMap<usize, Span>,
    nodes: FxHashMap<usize, Node>,
    /// The types that have a node and are still to be read.
    wanted: Vec<(usize, Node)>,
    /// Damage can make trees overlap, and so hold far more types than bytes.
    requests_left: usize,
}

impl Reader<'_> {
    fn name(&mut self, cursor: &mut Cursor) -> Result<Span, Fault> {
        let name = cursor.number()?;
        if let Some(&span) = self.spelled.get(&name) {
            return Ok(span);
        }
        let text = self.names.spell(name)?;
        self.signature.count_spelled(&text)?;
        let span = self.signature.add_text(&text);
        self.spelled.insert(name, span);
        Ok(span)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sized(bytes: &[u8]) -> Vec<u8> {
        [&number(bytes.len())[..], bytes].concat()
    }

    fn number(number: usize) -> [u8; 3] {
        [(number >> 14) as u8, (number >> 7) as u8 & 0x7F, number as u8 | 0x80]
    }

    #[test]
    fn short_names_that_all_stand_for_a_long_one_are_refused() {
        let values = |count: usize| {
            // Each further name is that of the class of the object with the long name.
            let names = [
                &[1][..],
                &sized(b"ASTs"),
                &[1],
                &sized(&[b'a'; 4000]),
                &[23, 0x81, 0x81].repeat(count),
            ]
            .concat();
            let value = |name| [&[tags::VAL, 0x84][..], &number(name), &[tags::UNIT]].concat();
            let trees = Vec::from_iter((2..2 + count).flat_map(value));
            let file = [
                &MAGIC[..],
                &[0x9C, 0x80, 0x80, 0x80],
                &[0; 16],
                &sized(&names),
                &[0x80],
                &sized(&trees),
            ];
            read(&file.concat(), &[0; 16]).map(|it| it.declarations.len())
        };
        assert_eq!(values(3), Ok(3));
        assert_eq!(values(5000), Err(Fault::Damaged("its names are too long")));
    }
}
