//! The lines with which a child describes its experiment.

use std::time::{Duration, Instant};

use super::child::{Child, Silence};
use crate::protocol::Event;
use crate::{Error, Outline};

pub(super) fn hear(child: &mut Child, time: Duration) -> Result<Result<Outline, Silence>, Error> {
    let (started, mut outline) = (Instant::now(), None);
    loop {
        let line = match child.receive(time.saturating_sub(started.elapsed()))? {
            Ok(line) => line,
            Err(_) if started.elapsed() >= time => return Ok(Err(Silence::Hung(time))),
            Err(silence) => return Ok(Err(silence)),
        };
        match (&Vec::from_iter(line.split_whitespace())[..], outline.take()) {
            (["experiment", name], None) => outline = Some(Outline::new(name, [])),
            // A JVM or `adb` may have something to say first.
            (_, None) => child.note(&line),
            (["ready"], Some(outline)) => return outline.check().map(|()| Ok(outline)),
            (words, Some(mut draft)) => {
                let garbled = || Error::Garbled(format!("sent `{line}` before `ready`"));
                add(words, &mut draft).ok_or_else(garbled)?;
                outline = Some(draft);
            }
        }
    }
}

fn add(words: &[&str], outline: &mut Outline) -> Option<()> {
    let owned = |words: &[&str]| Vec::from_iter(words.iter().map(|it| (*it).to_owned()));
    let event = |name: &str, methods: &[&str]| match methods {
        [] => Event::named(name.to_owned()),
        ["-"] => Event { methods: Vec::new(), ..Event::named(name.to_owned()) },
        _ => Event { methods: owned(methods), ..Event::named(name.to_owned()) },
    };
    let protocol = &mut outline.protocol;
    match words {
        ["callin", name, methods @ ..] => protocol.callins.push(event(name, methods)),
        ["callback", name, methods @ ..] => protocol.callbacks.push(event(name, methods)),
        ["class", names @ ..] => protocol.classes.extend(owned(names)),
        ["guards", methods @ ..] => protocol.guards.extend(owned(methods)),
        ["bound", bound] => outline.bound = bound.parse().ok().filter(|it| *it > 0)?,
        ["timeout", millis] => outline.timeout = Duration::from_millis(millis.parse().ok()?),
        _ => return None,
    }
    Some(())
}
