//! The mapping file of R8 or ProGuard: what each class, member and line was before shrinking.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use wala_bytecode::Primitive;

/// The shrunk classes of a class path, by their internal names.
#[derive(Default)]
pub struct NameMap {
    by_original: FxHashMap<Box<str>, usize>,
    at_run_time: FxHashMap<Box<str>, usize>,
    classes: Vec<MappedClass>,
}

pub struct MappedClass {
    pub original: Box<str>,
    pub run_time: Box<str>,
    pub source_file: Option<Box<str>>,
    /// Each is sorted by the name at run time.
    pub fields: Vec<MappedMember>,
    pub methods: Vec<MappedMember>,
}

pub struct MappedMember {
    pub run_time: Box<str>,
    pub original: Box<str>,
    /// As it was, with the original names of classes. The shrinker may have changed it.
    pub descriptor: Box<str>,
    /// As it is in the dex file, if that is recorded.
    pub residual: Option<Box<str>>,
    lines: Vec<LineRange>,
}

/// The lines `first..=last` of the shrunk code.
struct LineRange {
    first: u32,
    last: u32,
    /// Where `first` is in its class's source file, or zero if it came from another file.
    original: u32,
    /// Whether the rest follow it line by line, or are all that one line.
    advances: bool,
}

/// What [`NameMap::parse`] read.
pub(crate) struct Parsed {
    /// It ties the file to one build.
    pub id: Option<String>,
    pub classes: Vec<MappedClass>,
}

/// A method's line: `1:3:void com.x.Other.run(int):20:22 -> a`.
struct Frame<'a> {
    range: Option<(u32, u32)>,
    /// The class that it came from, if that is another.
    class: Option<&'a str>,
    name: &'a str,
    result: &'a str,
    parameters: &'a str,
    lines: Option<(u32, u32)>,
    run_time: &'a str,
}

impl MappedMember {
    pub fn has_lines(&self) -> bool {
        !self.lines.is_empty()
    }

    /// The line of its class's source file that a line of the shrunk method stands for.
    pub fn original_line(&self, line: u32) -> Option<u32> {
        let range = self.lines[..self.lines.partition_point(|it| it.first <= line)].last()?;
        let step = if range.advances { line - range.first } else { 0 };
        (line <= range.last && range.original > 0).then(|| range.original.saturating_add(step))
    }
}

impl NameMap {
    /// The classes must differ in both of their names.
    pub(crate) fn new(classes: Vec<MappedClass>) -> Self {
        let index = |name: fn(&MappedClass) -> &str| {
            classes.iter().enumerate().map(|(at, class)| (name(class).into(), at)).collect()
        };
        Self {
            by_original: index(|it| &it.original),
            at_run_time: index(|it| &it.run_time),
            classes,
        }
    }

    /// In the order of the file.
    pub fn classes(&self) -> &[MappedClass] {
        &self.classes
    }

    pub fn class(&self, original: &str) -> Option<&MappedClass> {
        self.by_original.get(original).map(|at| &self.classes[*at])
    }

    pub fn original<'a>(&'a self, run_time: &'a str) -> &'a str {
        self.at_run_time.get(run_time).map_or(run_time, |at| &self.classes[*at].original)
    }

    /// The descriptor of a field or a method, with the original names of its classes.
    pub fn original_descriptor<'a>(&self, descriptor: Cow<'a, str>) -> Cow<'a, str> {
        let (mut restored, mut rest) = (String::new(), &*descriptor);
        while let Some((before, class)) = rest.split_once('L')
            && let Some((name, after)) = class.split_once(';')
        {
            restored.extend([before, "L", self.original(name), ";"]);
            rest = after;
        }
        if restored.is_empty() { descriptor } else { Cow::Owned(restored + rest) }
    }

    /// An error is the number of a line that means nothing.
    pub(crate) fn parse(text: &str) -> Result<Parsed, usize> {
        let (mut parsed, mut frames) = (Parsed { id: None, classes: Vec::new() }, Vec::new());
        for (number, line) in (1usize..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let content = line.trim();
            if let Some(comment) = content.strip_prefix('#') {
                parsed.read_comment(comment.trim(), &mut frames);
            } else if !content.is_empty() {
                parsed.read_line(content, &mut frames).ok_or(number)?;
            }
        }
        parsed.end_frames(&mut frames);
        parsed.classes.iter_mut().for_each(MappedClass::sort);
        Ok(parsed)
    }
}

impl Parsed {
    fn read_comment(&mut self, comment: &str, frames: &mut Vec<Frame>) {
        if let Some(id) = comment.strip_prefix("pg_map_id:") {
            self.id = Some(id.trim().to_owned());
        } else if let Some((file, class)) = quoted(comment, "fileName").zip(self.classes.last_mut())
        {
            class.source_file.get_or_insert(file.into());
        } else if let Some(residual) = quoted(comment, "signature")
            && comment.contains("residualsignature")
        {
            self.end_frames(frames);
            let Some(class) = self.classes.last_mut() else { return };
            let members =
                if residual.starts_with('(') { &mut class.methods } else { &mut class.fields };
            members.last_mut().into_iter().for_each(|it| it.residual = Some(residual.into()));
        }
    }

    fn read_line<'a>(&mut self, line: &'a str, frames: &mut Vec<Frame<'a>>) -> Option<()> {
        let (left, run_time) = line.split_once(" -> ")?;
        if let Some(run_time) = run_time.strip_suffix(':') {
            self.end_frames(frames);
            let is_name = |name: &&str| !name.is_empty() && !name.contains([';', '[']);
            let internal = |name| Some(Some(name).filter(is_name)?.replace('.', "/").into());
            self.classes.push(MappedClass {
                original: internal(left)?,
                run_time: internal(run_time)?,
                source_file: None,
                fields: Vec::new(),
                methods: Vec::new(),
            });
        } else if left.contains('(') {
            let frame = self.classes.last().and(Frame::parse(left, run_time))?;
            // Code that was inlined has a line for each method, all with one range.
            let continues = |last: &Frame| {
                last.range.is_some()
                    && (last.range, last.run_time) == (frame.range, run_time)
                    && frame.lines.is_some()
            };
            if !frames.last().is_some_and(continues) {
                self.end_frames(frames);
            }
            frames.push(frame);
        } else {
            self.end_frames(frames);
            let (ty, name) = left.split_once(' ')?;
            self.classes.last_mut()?.fields.push(MappedMember {
                run_time: run_time.into(),
                original: name.rsplit('.').next()?.into(),
                descriptor: descriptor_of(ty).into(),
                residual: None,
                lines: Vec::new(),
            });
        }
        Some(())
    }

    /// Adds the method of these frames, of which the outermost comes last.
    fn end_frames(&mut self, frames: &mut Vec<Frame>) {
        let Some((outer, class)) = frames.last().zip(self.classes.last_mut()) else { return };
        let top_level = |name: &str| name.split('$').next().unwrap_or(name).replace('.', "/");
        let is_in_file = |frame: &&Frame| {
            frame.class.is_none_or(|it| top_level(it) == top_level(&class.original))
        };
        let lines = outer.range.map(|(first, last)| {
            let found = frames.iter().find(is_in_file).map(|it| it.lines.unwrap_or((first, last)));
            let (original, end) = found.unwrap_or_default();
            LineRange { first, last, original, advances: end > original }
        });
        let parameters = outer.parameters.split(',').filter(|it| !it.is_empty());
        let parameters = String::from_iter(parameters.map(descriptor_of));
        class.methods.push(MappedMember {
            run_time: outer.run_time.into(),
            original: outer.name.into(),
            descriptor: format!("({parameters}){}", descriptor_of(outer.result)).into(),
            residual: None,
            lines: lines.into_iter().collect(),
        });
        frames.clear();
    }
}

impl MappedClass {
    /// Also joins the parts of each method.
    fn sort(&mut self) {
        fn key(it: &MappedMember) -> (&str, &str, &str) {
            (&it.run_time, &it.original, &it.descriptor)
        }
        for members in [&mut self.fields, &mut self.methods] {
            members.sort_by(|a, b| key(a).cmp(&key(b)));
            members.dedup_by(|later, first| {
                let is_same = key(later) == key(first);
                if is_same {
                    first.lines.append(&mut later.lines);
                    first.residual = first.residual.take().or(later.residual.take());
                }
                is_same
            });
            members.shrink_to_fit();
            members.iter_mut().for_each(|it| it.lines.sort_by_key(|range| range.first));
        }
    }
}

impl<'a> Frame<'a> {
    fn parse(left: &'a str, run_time: &'a str) -> Option<Self> {
        let numbers = |text: &str| {
            let (first, last) = text.split_once(':').unwrap_or((text, text));
            Some((first.parse().ok()?, last.parse().ok()?))
        };
        let (head, rest) = left.split_once('(')?;
        let (parameters, tail) = rest.split_once(')')?;
        let (range, head) = match head.rsplit_once(':') {
            Some((range, head)) => (Some(numbers(range)?), head),
            None => (None, head),
        };
        let lines = if tail.is_empty() { None } else { Some(numbers(tail.strip_prefix(':')?)?) };
        let (result, name) = head.split_once(' ')?;
        let (class, name) = name.rsplit_once('.').map_or((None, name), |it| (Some(it.0), it.1));
        Some(Self { range, class, name, result, parameters, lines, run_time })
    }
}

/// The text that a key has in a small object of JSON.
pub(crate) fn quoted<'a>(json: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = json.split_once(&format!("\"{key}\""))?;
    rest.trim_start().strip_prefix(':')?.trim_start().strip_prefix('"')?.split('"').next()
}

/// Of a type as Java spells it.
fn descriptor_of(ty: &str) -> String {
    let element = ty.trim_end_matches("[]");
    let dimensions = "[".repeat((ty.len() - element.len()) / 2);
    match Primitive::ALL.iter().find(|primitive| primitive.name() == element) {
        Some(primitive) => dimensions + primitive.letter(),
        None if element == "void" => "V".to_owned(),
        None => format!("{dimensions}L{};", element.replace('.', "/")),
    }
}
