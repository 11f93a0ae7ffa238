//! The flags that say how to analyse.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::{Args, ValueEnum};
use wala::android::{ExecutionOrder, HarnessShape};
use wala::{Algorithm, Config, MemorySize, Merge, Reflection};

use super::seconds;
use crate::shell::{quote, quote_path};

#[derive(Args, Clone)]
#[command(next_help_heading = "Analysis")]
pub struct AnalysisFlags {
    /// A class (its main), a method pattern, or `public`; repeatable
    /// [default: what the manifest names, else every main, else `public`]
    #[arg(long, value_name = "SPEC")]
    pub entry: Vec<String>,
    /// The methods whose whole names match a regular expression; repeatable
    #[arg(long, value_name = "REGEX")]
    pub entry_regex: Vec<String>,
    /// A list of main classes in NPEDetector's format; repeatable
    #[arg(long, value_name = "FILE")]
    pub entry_file: Vec<PathBuf>,
    /// From coarse to precise: ra, cha, rta, 0cfa, 0-1cfa, 0-1-container-cfa, then Kcfa, Ktype,
    /// selective-Kobj or Kobj for any K, such as selective-2obj. For Scala: tca-names,
    /// tca-bounds, tca-expand, tca-expand-this [default: 0-1cfa]
    #[arg(long, value_name = "NAME")]
    pub algo: Option<Algorithm>,
    /// How many elements of its maker's context an object carries [default: K - 1]
    #[arg(long, value_name = "N")]
    pub heap_depth: Option<u32>,
    /// The objects that are merged by class: none, or some of strings, builders, exceptions and
    /// primitive-holders [default: strings,builders,exceptions; in a slice, no builders]
    #[arg(long, value_name = "KIND,…", value_parser = merged)]
    pub merge: Option<Merged>,
    /// Other contexts for some methods, such as 'com.shop.*=2cfa'; repeatable, the first match wins
    #[arg(long, value_name = "PATTERN=NAME", value_parser = |it: &str| assigned::<Algorithm>(it, "an algorithm"))]
    pub contexts: Vec<(String, Algorithm)>,
    /// How hard to resolve reflection [default: full]
    #[arg(long, value_name = "off|constants|full")]
    pub reflection: Option<Reflection>,
    /// A file that names classes, such as a configuration, a TamiFlex log or GraalVM's metadata, or
    /// a folder of them; repeatable
    #[arg(long, value_name = "PATH")]
    pub resources: Vec<PathBuf>,
    /// A TOML file that describes more natives and frameworks; repeatable
    #[arg(long, value_name = "FILE")]
    pub models: Vec<PathBuf>,
    /// Whether to analyse the JVM's own start-up code too [default: on]
    #[arg(long, value_name = "on|off", hide_possible_values = true)]
    pub startup: Option<Switch>,
    /// The loops of an Android app's harness: lifecycle, sequential, single-start, loop or
    /// loop-kill [default: lifecycle]
    #[arg(long, value_name = "SHAPE")]
    pub harness_shape: Option<HarnessShape>,
    /// Have the harness call these methods at this order, such as 'com.shop.Cart.sync=AFTER_LOOP';
    /// repeatable
    #[arg(long, value_name = "PATTERN=ORDER", value_parser = |it: &str| assigned::<ExecutionOrder>(it, "an order"))]
    pub harness_entry: Vec<(String, ExecutionOrder)>,
    /// Stop after this long, and write what was found [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop before taking more than this, such as 4g [default: most of what is free]
    #[arg(long, value_name = "SIZE")]
    pub max_memory: Option<MemorySize>,
}

#[derive(Clone)]
pub struct Merged(pub Vec<Merge>);

fn merged(text: &str) -> Result<Merged, wala::Error> {
    let kinds = text.split(',').map(str::trim).filter(|_| text != "none");
    kinds.map(str::parse).collect::<Result<_, _>>().map(Merged)
}

fn assigned<T: FromStr<Err: Display>>(text: &str, what: &str) -> Result<(String, T), String> {
    let (pattern, value) =
        text.rsplit_once('=').ok_or(format!("give a pattern, `=` and {what}"))?;
    let value = value.trim().parse().map_err(|error: T::Err| error.to_string())?;
    Ok((pattern.trim().to_owned(), value))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

impl AnalysisFlags {
    /// The flags again, for a shell.
    pub fn words(&self) -> Vec<String> {
        let mut words: Vec<_> =
            self.entry.iter().map(|it| format!("--entry {}", quote(it))).collect();
        words.extend(self.entry_regex.iter().map(|it| format!("--entry-regex {}", quote(it))));
        words.extend(self.entry_file.iter().map(|it| format!("--entry-file {}", quote(it))));
        words.extend(self.algo.map(|algo| format!("--algo {algo}")));
        words.extend(self.heap_depth.map(|depth| format!("--heap-depth {depth}")));
        words.extend(self.merge.as_ref().map(|Merged(kinds)| match &kinds[..] {
            [] => "--merge none".to_owned(),
            kinds => {
                format!("--merge {}", Vec::from_iter(kinds.iter().map(Merge::to_string)).join(","))
            }
        }));
        let rules = self.contexts.iter().map(|(pattern, algo)| quote(format!("{pattern}={algo}")));
        words.extend(rules.map(|rule| format!("--contexts {rule}")));
        words.extend(self.reflection.map(|reflection| format!("--reflection {reflection}")));
        words.extend(self.resources.iter().map(|it| format!("--resources {}", quote_path(it))));
        words.extend(self.models.iter().map(|it| format!("--models {}", quote_path(it))));
        words.extend((self.startup == Some(Switch::Off)).then(|| "--startup off".to_owned()));
        words.extend(self.harness_shape.map(|shape| format!("--harness-shape {shape}")));
        let entries = self.harness_entry.iter().map(|it| quote(format!("{}={}", it.0, it.1)));
        words.extend(entries.map(|entry| format!("--harness-entry {entry}")));
        words.extend(self.timeout.map(|time| format!("--timeout {}", time.as_secs_f64())));
        words.extend(self.max_memory.map(|size| format!("--max-memory {size}")));
        words
    }

    /// Every path that the flags name.
    pub fn paths(&self) -> Vec<PathBuf> {
        [&*self.resources, &self.models, &self.entry_file].concat()
    }

    pub fn apply(&self, config: Config) -> Config {
        let config = self.entry.iter().fold(config, Config::entry);
        let config = self.entry_regex.iter().fold(config, Config::entry_regex);
        let config = self.entry_file.iter().fold(config, Config::entry_file);
        let config = self.resources.iter().fold(config, Config::resources);
        let config = self.models.iter().fold(config, Config::models);
        let config = self.timeout.into_iter().fold(config, Config::timeout);
        let config = self.max_memory.into_iter().fold(config, Config::max_memory);
        let config = self.heap_depth.into_iter().fold(config, Config::heap_depth);
        let config = self.merge.iter().map(|it| it.0.clone()).fold(config, Config::merge);
        let config = self.contexts.iter().fold(config, |config, it| config.contexts(&it.0, it.1));
        let config =
            self.harness_entry.iter().fold(config, |config, it| config.harness_entry(&it.0, it.1));
        config
            .algo(self.algo.unwrap_or_default())
            .reflection(self.reflection.unwrap_or_default())
            .harness_shape(self.harness_shape.unwrap_or_default())
            .startup(self.startup != Some(Switch::Off))
    }
}
