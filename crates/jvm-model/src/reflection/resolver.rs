//! Answers every [`Question`] at each fixpoint.
//!
//! An answer depends on the sets and on what is known, and never on another site's answer in the
//! same round. So sites are answered in parallel, and their order does not matter.

use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::sync::Arc;

use dashmap::DashMap;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wala_callgraph::{
    Effects, GapKind, Inquiry, Literal, News, Reply, Resolver, Round, Sightings, Token,
};
use wala_ir::{Class, MethodId, Program, Role, TypeId};

use super::classes::{Classes, Loadable};
use super::invocation::Action;
use super::knowledge::Knowledge;
use super::members::{Member, Members};
use super::names::{Names, Outline};
use super::question::{Operand, Question};
use crate::{Reflection, UserData};

/// The packages that nearly every program reaches all of, through the JDK's start-up.
const CORE: [&str; 5] = ["java/", "javax/crypto/", "javax/net/", "jdk/internal/", "sun/"];
/// Those among them that a program reaches only by asking.
const NOT_CORE: [&str; 7] = [
    "java/awt/",
    "java/beans/",
    "java/rmi/",
    "java/sql/",
    "java/util/logging/",
    "java/util/prefs/",
    "sun/util/logging/internal/",
];

/// Whose code a site is in, which decides how far it is followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// The application's, or a library's.
    Own,
    /// It gets no guess that a cast does not bound.
    Jdk,
    /// Nor does it load any class of the JDK that the program has not wished for.
    Core,
}

impl Standing {
    pub fn of(program: &Program, method: Option<MethodId>) -> Self {
        method.map_or(Self::Own, |method| Self::of_class(program, program.class_of(method)))
    }

    pub fn of_class(program: &Program, class: &Class) -> Self {
        if class.role != Role::Jdk || class.id.is_synthetic() {
            return Self::Own;
        }
        let is_in = |package: &&str| program.internal_name(class.id).starts_with(package);
        if CORE.iter().any(is_in) && !NOT_CORE.iter().any(is_in) { Self::Core } else { Self::Jdk }
    }
}

/// A question at its site.
pub(super) struct Asked {
    pub inquiry: Inquiry,
    pub question: Arc<Question>,
    pub standing: Standing,
    pub number: usize,
}

/// What a site has been told in earlier rounds.
#[derive(Default)]
pub(super) struct Told {
    pub types: FxHashSet<TypeId>,
    /// The classes that it has initialised, or made objects of.
    pub run: Sent<TypeId>,
    pub members: Sent<(Member, Action)>,
    /// By the site that made a token: the sizes of the sets that it was last worked out from.
    pub stamps: FxHashMap<usize, (usize, usize)>,
    /// How much of each list of likely members it has had.
    pub likely: [usize; 3],
    once: FxHashSet<&'static str>,
}

impl Told {
    pub fn is_first(&mut self, what: &'static str) -> bool {
        self.once.insert(what)
    }
}

/// What a site has edges to, each with whether it was only guessed.
pub(super) struct Sent<T>(FxHashMap<T, bool>);

impl<T> Default for Sent<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Hash + Eq> Sent<T> {
    /// Whether it is new, or certain for the first time. So an edge's kind does not depend on
    /// which reason for it came first.
    pub fn insert(&mut self, target: T, is_guess: bool) -> bool {
        match self.0.entry(target) {
            Entry::Vacant(unsent) => _ = unsent.insert(is_guess),
            Entry::Occupied(mut sent) if *sent.get() && !is_guess => _ = sent.insert(false),
            Entry::Occupied(_) => return false,
        }
        true
    }
}

pub(super) struct Answers {
    level: Reflection,
    known: Knowledge,
    sites: Vec<Asked>,
    told: Vec<Told>,
    /// Several share a token where one instruction has many constants, or a subroutine has copies.
    makers: FxHashMap<Token, Vec<usize>>,
}

impl Answers {
    pub fn new(program: &Program, level: Reflection, user: Arc<UserData>) -> Self {
        let known = Knowledge::new(program, level, user);
        Self { level, known, sites: Vec::new(), told: Vec::new(), makers: FxHashMap::default() }
    }

    fn enter(&mut self, program: &Program, inquiry: &Inquiry) {
        let Ok(question) = inquiry.question.clone().downcast::<Question>() else { return };
        let number = self.sites.len();
        if let Question::Wish(types) = &*question {
            return self.known.wishes.extend(types.iter());
        }
        if let Some(method) = inquiry.method {
            self.makers.entry(Token::Site(method, inquiry.offset)).or_default().push(number);
        }
        let standing = Standing::of(program, inquiry.method);
        self.sites.push(Asked { inquiry: inquiry.clone(), question, standing, number });
        self.told.push(Told::default());
    }
}

impl Resolver for Answers {
    fn resolve(&mut self, round: &Round, news: &News) -> Vec<Reply> {
        let program = round.program();
        news.inquiries.iter().for_each(|inquiry| self.enter(program, inquiry));
        self.known.learn(news);
        let view = View {
            program,
            round,
            known: &self.known,
            guesses: self.level == Reflection::Full,
            sites: &self.sites,
            makers: &self.makers,
            names: Memo::default(),
            classes: Memo::default(),
            loadable: Memo::default(),
            joins: DashMap::default(),
            members: DashMap::default(),
        };
        let sites = self.sites.par_iter().zip(&mut self.told);
        let replies: Vec<_> = sites.filter_map(|(site, told)| view.answer(site, told)).collect();
        tracing::debug!(
            sites = self.sites.len(),
            named = self.known.named.len(),
            replies = replies.len()
        );
        replies
    }
}

/// What has been worked out from each set in this round. It keeps the set, and so its address.
pub(super) struct Memo<K, T>(DashMap<usize, (Arc<K>, Arc<T>), FxBuildHasher>);

impl<K, T> Default for Memo<K, T> {
    fn default() -> Self {
        Self(DashMap::default())
    }
}

impl<K, T> Memo<K, T> {
    pub fn get_or_work_out(&self, set: &Arc<K>, work_out: impl FnOnce() -> T) -> Arc<T> {
        let address = Arc::as_ptr(set) as usize;
        let known = self.0.get(&address).map(|known| known.1.clone());
        known.unwrap_or_else(|| {
            let found = Arc::new(work_out());
            self.0.entry(address).or_insert((set.clone(), found)).1.clone()
        })
    }
}

/// One round's sets. Each subject adds the methods that answer its questions.
pub(super) struct View<'a> {
    pub program: &'a Program,
    pub round: &'a Round<'a>,
    pub known: &'a Knowledge,
    pub guesses: bool,
    sites: &'a [Asked],
    makers: &'a FxHashMap<Token, Vec<usize>>,
    pub names: Memo<Sightings, Names>,
    pub classes: Memo<Sightings, Classes>,
    pub loadable: Memo<Names, Loadable>,
    pub joins: DashMap<(Literal, u32), Vec<Outline>, FxBuildHasher>,
    pub members: DashMap<usize, Arc<Members>, FxBuildHasher>,
}

impl<'a> View<'a> {
    pub fn sightings(&self, site: &Asked, operand: Operand, bound: TypeId) -> Arc<Sightings> {
        match operand {
            Operand::Fixed(it) => Arc::new(Sightings { literals: vec![it], types: Vec::new() }),
            Operand::Input(input) => self.round.sightings(&site.inquiry, input, bound),
        }
    }

    /// The questions that say what a token stands for.
    pub fn makers(&self, token: Literal) -> impl Iterator<Item = &'a Asked> + use<'a> {
        let (sites, makers) = (self.sites, self.makers);
        let numbers = if let Literal::Token(_, token) = token { makers.get(&token) } else { None };
        numbers.into_iter().flatten().map(move |number| &sites[*number])
    }

    pub fn role(&self, ty: TypeId) -> Option<Role> {
        self.program.class(ty).map(|class| class.role)
    }

    /// Whether a site is to run code of a class that it finds.
    pub fn may_run(&self, site: &Asked, ty: TypeId) -> bool {
        site.standing != Standing::Core
            || self.role(ty) != Some(Role::Jdk)
            || self.known.is_wished(ty)
    }

    /// Reports a gap at a site once, unless a log says what the site does.
    pub fn doubt(&self, site: &Asked, gap: Doubt, told: &mut Told, effects: &mut Effects) {
        if self.known.logged_at(site.inquiry.method).is_empty() && told.is_first(gap.cause) {
            effects.gap(gap.kind, gap.subject.to_owned(), gap.cause);
        }
    }

    fn answer(&self, site: &Asked, told: &mut Told) -> Option<Reply> {
        use Question::*;
        if matches!(*site.question, Join(_) | Lookup(_) | Unreflect(..) | Adapted | Wish(_)) {
            return None;
        }
        self.round.reply(&site.inquiry, |effects| match *site.question {
            Load(ref load) => self.load(site, load, told, effects),
            Related(class, relation) => self.relate(site, class, relation, told, effects),
            Use(ref used) => self.use_members(site, used, told, effects),
            Factory { name, cast } => self.guess_for_factory(site, name, cast, told, effects),
            Proxy(ref proxy) => self.make_proxies(site, proxy, told, effects),
            Services(service) => self.provide(site, service, told, effects),
            Bundle(name) => self.make_bundles(site, name, told, effects),
            Annotations(wanted) => self.make_annotations(wanted, told, effects),
            Element(method) => self.give_elements(method, told, effects),
            Deserialise(cast) if self.guesses && told.is_first("guess") => {
                crate::serialization::guess(
                    &self.known.index,
                    cast,
                    cast.map_or(super::FEW, |_| super::MOST_GUESSES),
                    effects,
                )
            }
            _ => {}
        })
    }
}

/// A gap, before it has a place.
#[derive(Clone, Copy)]
pub(super) struct Doubt {
    pub kind: GapKind,
    pub subject: &'static str,
    pub cause: &'static str,
}

impl Doubt {
    pub const fn new(subject: &'static str, cause: &'static str) -> Self {
        Self { kind: GapKind::Reflection, subject, cause }
    }
}
