//! Learning from strings, resources, users' files and logs.

use wala_ir::{ArchiveId, Role, Symbol};

use super::{Knowledge, Observed};
use crate::hints::{Hints, Logged, Record, is_worth_reading};
use crate::reflection::members::Member;
use crate::reflection::names::{class_named, class_written};

impl Knowledge {
    /// A string in reachable code may be the name of a member, a class or a resource.
    pub(super) fn hear(&mut self, symbol: Symbol, files: &mut Vec<(ArchiveId, Box<str>)>) {
        if !self.guesses || !self.texts.insert(symbol) {
            return;
        }
        let (program, class) = (self.program.clone(), self.class_named(symbol));
        let (class_path, text) = (program.class_path(), program.text(symbol));
        if let Some(ty) = class {
            self.name(ty);
            let providers = self.providers.of_own_jars(&program).get(&ty).cloned();
            providers.into_iter().flatten().for_each(|provider| self.name(provider));
        } else if text.contains(['.', '/']) {
            let name = text.trim_start_matches('/');
            let has_it = |it: &ArchiveId| {
                class_path.archive(*it).role() != Role::Jdk && class_path.has_resource(*it, name)
            };
            let homes = class_path.archive_ids().filter(|_| is_worth_reading(name)).filter(has_it);
            files.extend(homes.map(|archive| (archive, name.into())));
        } else {
            self.add_word(text);
            if text.starts_with(char::is_uppercase) {
                self.name_by_short_names(text);
            }
        }
    }

    /// Names each class whose simple name is a word of the user's, followed by `ending`.
    pub(super) fn name_by_short_names(&mut self, ending: &str) {
        let names = self.short_names.iter().map(|word| format!("{word}{ending}"));
        let found: Vec<_> = names.flat_map(|name| self.index.with_simple_name(&name)).collect();
        found.into_iter().for_each(|ty| self.name(ty));
    }

    pub(super) fn take_hints(&mut self, hints: &Hints, is_users: bool) {
        let program = self.program.clone();
        for word in &hints.words {
            match class_written(&program, word).filter(|_| is_users || word.contains('.')) {
                Some(ty) => {
                    self.hinted.extend(is_users.then_some(ty));
                    self.name(ty);
                }
                None => word.split('.').for_each(|part| self.add_word(part)),
            }
        }
        for record in &hints.records {
            let Some(class) = class_named(&program, &record.class).and_then(|ty| program.class(ty))
            else {
                continue;
            };
            // A jar's metadata covers all that it could ever do with the JDK.
            if !is_users && class.role == Role::Jdk {
                continue;
            }
            self.hinted.extend(is_users.then_some(class.id));
            self.name(class.id);
            for member in record
                .members(&program, class)
                .filter(|it| it.name(&program) != Symbol::CONSTRUCTOR)
            {
                self.add_likely(member);
            }
        }
    }

    pub(super) fn take_logged(&mut self, logged: &Logged) {
        let program = self.program.clone();
        let class =
            |record: &Record| class_named(&program, &record.class).and_then(|ty| program.class(ty));
        let Some((caller, target)) = class(&logged.caller).zip(class(&logged.target)) else {
            return;
        };
        let mut observed: Vec<_> =
            logged.target.members(&program, target).map(Observed::Used).collect();
        if observed.is_empty() {
            observed.push(Observed::Loaded(target.id));
        }
        for member in logged.caller.members(&program, caller) {
            if let Member::Method(method) = member {
                self.logged.entry(method).or_default().extend(&observed);
            }
        }
    }
}
