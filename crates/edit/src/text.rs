//! Names, descriptors and strings, as a class file holds them (JVMS 4.4.7).

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use simd_cesu8::mutf8;

/// A `str` that is cheap to clone. Half a surrogate pair, which Java allows and Rust does not,
/// reads as U+FFFD and is written back as it was.
#[derive(Clone, PartialEq, Eq)]
pub struct Text(Form);

#[derive(Clone, PartialEq, Eq)]
enum Form {
    Exact(Arc<str>),
    Lossy(Arc<(String, Vec<u8>)>),
}

impl Text {
    pub(crate) fn decode(bytes: &[u8]) -> Self {
        if let Ok(text) = str::from_utf8(bytes) {
            return text.into();
        }
        let text = mutf8::decode_lossy(bytes);
        match *mutf8::encode(&text) == *bytes {
            true => (*text).into(),
            false => Self(Form::Lossy(Arc::new((text.into_owned(), bytes.to_vec())))),
        }
    }

    pub(crate) fn encode(&self) -> Cow<'_, [u8]> {
        match &self.0 {
            Form::Exact(text) => mutf8::encode(text),
            Form::Lossy(both) => Cow::Borrowed(&both.1),
        }
    }

    /// With dots for slashes, as messages spell a class.
    pub(crate) fn dotted(&self) -> String {
        self.replace('/', ".")
    }
}

impl Deref for Text {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        match &self.0 {
            Form::Exact(text) => text,
            Form::Lossy(both) => &both.0,
        }
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(Form::Exact(text.into()))
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(Form::Exact(text.into()))
    }
}

impl From<&Text> for Text {
    fn from(text: &Text) -> Self {
        text.clone()
    }
}

impl PartialEq<str> for Text {
    fn eq(&self, other: &str) -> bool {
        **self == *other
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        **self == **other
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(f)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (**self).fmt(f)
    }
}
