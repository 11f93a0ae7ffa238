//! Turns the settings of a run into a solver, a heap abstraction and a context policy.

use std::sync::OnceLock;

use wala_callgraph::{Findings, Semantics, TypeAlgorithm, solve_by_types};
use wala_ir::{Table, TypeId};
use wala_jvm_model::{Containers, Merging};
use wala_pointsto::{Handle, Object, Options, Origin, Selection, Solution};
use wala_scala::ScalaTypes;

use crate::catalogue::Catalogue;
use crate::config::ContextRule;
use crate::error::{Cause, Error};
use crate::pattern::Pattern;
use crate::plugin::Bodies;
use crate::policy::{
    Allocation, ByClass, ContextPolicy, Grouping, HeapAbstraction, Insensitive, Limited,
};
use crate::{Algorithm, Config, Merge, Method, Reflection};

/// What a user's code has put in place of the algorithm's own.
#[derive(Default)]
pub(crate) struct Custom {
    pub contexts: Option<Box<dyn ContextPolicy>>,
    pub heap: Option<Box<dyn HeapAbstraction>>,
}

pub(crate) enum Strategy {
    Types(TypeAlgorithm),
    PointsTo {
        heap: Box<dyn HeapAbstraction>,
        contexts: Contexts,
        /// The first that matches a method wins over `contexts`.
        rules: Vec<(Matcher, Box<dyn ContextPolicy>)>,
    },
}

pub(crate) enum Contexts {
    None,
    Fixed(Box<dyn ContextPolicy>),
    /// Where a first pass without contexts finds that they pay.
    Selective(Limited),
}

/// A pattern, with its answer for each method of one analysis.
pub(crate) struct Matcher {
    pattern: Pattern,
    answers: Table<OnceLock<bool>>,
}

impl Matcher {
    fn matches(&self, method: Method<'_>) -> bool {
        *self.answers[method.id().0].get_or_init(|| self.pattern.matches(&method.name()))
    }
}

impl Strategy {
    /// Refuses settings that would have no effect. It uses the current rayon pool.
    pub fn choose(catalogue: &Catalogue, config: &Config, custom: Custom) -> Result<Self, Error> {
        config.check()?;
        let by_types = by_types(config.algo);
        let is_by_class = config.algo == Algorithm::ZeroCfa;
        refuse_unused(
            config,
            [
                ("a context policy", by_types.is_some() && custom.contexts.is_some()),
                ("a heap abstraction", by_types.is_some() && custom.heap.is_some()),
            ],
        )?;
        if let Some(algorithm) = by_types {
            return Ok(Self::Types(algorithm));
        }
        let heap = custom.heap.unwrap_or_else(|| match is_by_class {
            true => Box::new(ByClass),
            false => Box::new(merging(config.merged())),
        });
        let contexts_of = |algo| contexts(catalogue, algo, config.heap_depth);
        let rule = |ContextRule { pattern, algo }: &ContextRule| {
            let policy: Box<dyn ContextPolicy> = match contexts_of(*algo) {
                Contexts::Fixed(policy) => policy,
                Contexts::None if *algo == Algorithm::ZeroOneCfa => Box::new(Insensitive),
                _ => return Err(Error::from(Cause::NotForMethods { algo: *algo })),
            };
            let pattern = Pattern::new(pattern);
            catalogue.methods(&pattern)?;
            Ok((Matcher { pattern, answers: Table::default() }, policy))
        };
        Ok(Self::PointsTo {
            heap,
            contexts: custom.contexts.map_or_else(|| contexts_of(config.algo), Contexts::Fixed),
            rules: config.contexts.iter().map(rule).collect::<Result<_, _>>()?,
        })
    }

    /// It uses the current rayon pool.
    pub fn solve(
        &self,
        semantics: &Semantics,
        bodies: &Bodies,
        keeps: bool,
    ) -> (Findings, Option<Solution>) {
        let (heap, contexts, rules) = match self {
            Self::Types(algorithm) => {
                let types = ScalaTypes::new(semantics.program);
                return (solve_by_types(semantics, *algorithm, &types), None);
            }
            Self::PointsTo { heap, contexts, rules } => (&**heap, contexts, rules),
        };
        let mut coarse = None;
        let mut policy: Option<Box<dyn ContextPolicy>> = match contexts {
            Contexts::None => None,
            Contexts::Fixed(policy) => Some(Box::new(&**policy)),
            Contexts::Selective(full) => {
                let options = Options::new(heap).with_contexts(&Insensitive);
                let first = wala_pointsto::solve(semantics, &options);
                coarse = (!keeps).then(|| first.findings());
                (!semantics.must_stop()).then(|| Box::new(Selection::new(&first, *full)) as _)
            }
        };
        for (matcher, chosen) in rules.iter().rev() {
            let other = policy.unwrap_or_else(|| Box::new(Insensitive));
            policy = Some(Box::new(chosen.only_in(|method| matcher.matches(method), other)));
        }
        let options = Options::new(heap);
        let options = policy
            .as_deref()
            .map_or(options, |policy| options.with_contexts(policy).with_bodies(bodies));
        let options = if keeps { options.keeping_variables() } else { options };
        let solution = wala_pointsto::solve(semantics, &options);
        // If a budget has ended the second pass, the graph of the first misses less.
        let coarse = coarse.filter(|_| semantics.must_stop());
        (coarse.unwrap_or_else(|| solution.findings()), Some(solution))
    }

    /// Whether the objects of a class are told apart by where they are made.
    pub fn keeps_apart(&self, program: &wala_ir::Program, ty: TypeId) -> bool {
        let object = Allocation::of(program, Object { ty, origin: Origin::Anywhere });
        matches!(self, Self::PointsTo { heap, .. } if heap.grouping(object) == Grouping::Site)
    }
}

impl Config {
    /// Refuses settings that do not go together, as an analysis would, without reading any file.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), Error> {
        check_depths(self)?;
        if self.reflection == Reflection::Off && !self.resources.is_empty() {
            return Err(Cause::ResourcesWithoutReflection.into());
        }
        let is_by_types = by_types(self.algo).is_some();
        let is_by_class = is_by_types || self.algo == Algorithm::ZeroCfa;
        refuse_unused(
            self,
            [
                ("`--merge`", is_by_class && self.merge.is_some()),
                ("`--contexts`", is_by_types && !self.contexts.is_empty()),
            ],
        )
    }
}

pub(crate) fn by_types(algo: Algorithm) -> Option<TypeAlgorithm> {
    match algo {
        Algorithm::Ra => Some(TypeAlgorithm::Names),
        Algorithm::Cha => Some(TypeAlgorithm::Hierarchy),
        Algorithm::Rta => Some(TypeAlgorithm::Instantiated),
        Algorithm::TcaNames => Some(TypeAlgorithm::InstantiatedNames),
        Algorithm::TcaBounds => Some(TypeAlgorithm::Bounds),
        Algorithm::TcaExpand => Some(TypeAlgorithm::Expanded),
        Algorithm::TcaExpandThis => Some(TypeAlgorithm::ExpandedThis),
        _ => None,
    }
}

fn refuse_unused(config: &Config, settings: [(&'static str, bool); 2]) -> Result<(), Error> {
    match settings.into_iter().find(|(_, is_unused)| *is_unused) {
        Some((setting, _)) => Err(Cause::NoEffect { setting, algo: config.algo }.into()),
        None => Ok(()),
    }
}

fn check_depths(config: &Config) -> Result<(), Cause> {
    let algorithms = config.contexts.iter().map(|rule| rule.algo).chain([config.algo]);
    let depths: Vec<_> = algorithms.filter_map(Algorithm::depth).collect();
    // Only code can ask for a depth of 0, which has no name on the command line.
    if depths.contains(&0) {
        return Err(Cause::NoDepth);
    }
    match (config.heap_depth, depths.into_iter().max()) {
        (Some(_), None) => Err(Cause::NoEffect { setting: "`--heap-depth`", algo: config.algo }),
        (Some(wanted), Some(most)) if wanted > most => Err(Cause::HeapDepth { wanted, most }),
        _ => Ok(()),
    }
}

fn contexts(catalogue: &Catalogue, algo: Algorithm, heap_depth: Option<u32>) -> Contexts {
    let limited = |flavour: fn(usize) -> Limited, depth: u32| {
        let policy = flavour(depth as usize);
        heap_depth.map_or(policy, |depth| policy.with_heap_depth(depth as usize))
    };
    Contexts::Fixed(match algo {
        Algorithm::ZeroOneContainerCfa => Box::new(Containers::new(&catalogue.program)),
        Algorithm::CallSite(depth) => Box::new(limited(Limited::call_sites, depth)),
        Algorithm::Object(depth) => Box::new(limited(Limited::objects, depth)),
        Algorithm::Type(depth) => Box::new(limited(Limited::types, depth)),
        Algorithm::SelectiveObject(depth) => {
            return Contexts::Selective(limited(Limited::objects, depth));
        }
        _ => return Contexts::None,
    })
}

fn merging(kinds: &[Merge]) -> Merging {
    Merging {
        strings: kinds.contains(&Merge::Strings),
        builders: kinds.contains(&Merge::Builders),
        exceptions: kinds.contains(&Merge::Exceptions),
        primitive_holders: kinds.contains(&Merge::PrimitiveHolders),
    }
}
