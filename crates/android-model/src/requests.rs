//! Lets any method ask the start of the program to do something once.
//!
//! A request is a token in a variable that the start watches. So it takes effect only if the
//! method that makes it is reachable, under every algorithm, and however many methods make it.

use std::convert::Infallible;

use wala_callgraph::{Effects, Global, Interest, Literal, Purpose, Sighting, Token};
use wala_ir::{Class, MethodId, Program, SyntheticClass, TypeId};

#[derive(Clone, Copy)]
pub(crate) enum Request {
    /// Run this event.
    Event(MethodId),
    /// Call back what is handed over as this type.
    CallBack(TypeId),
    /// Make an object of this type of Java's.
    StandIn(TypeId),
}

/// What the model watches a value for.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    Requests,
    /// The class, or the name of the class, that an intent is for.
    Target,
    /// An intent's action.
    Action,
    /// An action that a filter accepts.
    Accepted,
    /// The class, or the name of the class, of a component that the app enables.
    Enabled,
    /// Objects whose property with this number is animated.
    Animated(u32),
    /// Objects that were handed over as the type with this number.
    Handed(u32),
}

impl Tag {
    const SIMPLE: [Self; 5] =
        [Self::Requests, Self::Target, Self::Action, Self::Accepted, Self::Enabled];

    pub fn encode(self) -> u32 {
        let first = Self::SIMPLE.len() as u32;
        match self {
            Self::Requests => 0,
            Self::Target => 1,
            Self::Action => 2,
            Self::Accepted => 3,
            Self::Enabled => 4,
            Self::Animated(number) => first + 2 * number,
            Self::Handed(number) => first + 2 * number + 1,
        }
    }

    pub fn decode(tag: u32) -> Self {
        match tag.checked_sub(Self::SIMPLE.len() as u32) {
            None => Self::SIMPLE[tag as usize],
            Some(rest) if rest % 2 == 0 => Self::Animated(rest / 2),
            Some(rest) => Self::Handed(rest / 2),
        }
    }
}

pub(crate) struct Requests {
    queue: Global,
    /// The class of the tokens for events and callbacks.
    call: TypeId,
    /// That of the tokens for stand-ins.
    make: TypeId,
}

impl Requests {
    pub fn new(program: &Program, host: &Class) -> Self {
        let [call, make] = ["wala/android/Call", "wala/android/Make"].map(|name| {
            let empty = |_| Ok::<_, Infallible>(SyntheticClass::default());
            let Ok(class) = program.synthesise(name, host, empty);
            class
        });
        Self { queue: Global::Named(program.symbol("Android's requests")), call, make }
    }

    pub fn listen(&self, effects: &mut Effects) {
        let (queue, tag) = (effects.load_global(self.queue), Tag::Requests.encode());
        for bound in [self.call, self.make] {
            let interest =
                Interest { tag, bound, purpose: Purpose::Calls, inputs: &[], output: None };
            effects.watch(queue, interest);
        }
    }

    pub fn make(&self, request: Request, effects: &mut Effects) {
        let token = effects.literal(match request {
            Request::Event(method) => Literal::Token(self.call, Token::Method(method)),
            Request::CallBack(ty) => Literal::Token(self.call, Token::Type(ty)),
            Request::StandIn(ty) => Literal::Token(self.make, Token::Type(ty)),
        });
        effects.store_global(self.queue, token);
    }

    pub fn read(&self, sighting: Sighting) -> Option<Request> {
        let Sighting::Literal(Literal::Token(class, token)) = sighting else { return None };
        match token {
            Token::Method(method) => Some(Request::Event(method)),
            Token::Type(ty) if class == self.make => Some(Request::StandIn(ty)),
            Token::Type(ty) => Some(Request::CallBack(ty)),
            Token::Site(..) => None,
        }
    }
}
