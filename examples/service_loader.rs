//! A whole plug-in: the built-in model of `ServiceLoader`, written with the public API. It runs with
//! reflection off, which leaves that one out. Arguments: the program.
//!
//! Each `load` makes its service's providers. The loader's own code then hands out all that have
//! been made, and its user's cast picks the right ones.

use wala::plugin::{Effects, Handling, Invocation, Plugin, Sighting};
use wala::{ClassPath, Config, GapKind, Method, Program, Reflection, Role, Type};

const LOADER: &str = "java.util.ServiceLoader";
const MADE: &str = "the providers that have been made";

struct Services;

impl Plugin for Services {
    fn call(&self, call: Invocation, effects: &mut Effects) -> Handling {
        let callee = call.callee();
        if callee.class().is_named(LOADER)
            && matches!(callee.simple_name(), "load" | "loadInstalled")
            && !call.caller().class().is_in_jdk()
            && let Some(at) = callee.parameter_types().position(|ty| ty.is_named("java.lang.Class"))
        {
            effects.watch(effects.parameter(at), "java.lang.Class", &[], provide);
        }
        Handling::Normal
    }

    fn method(&self, method: Method, effects: &mut Effects) {
        let outlets = ["$LazyIterator.nextService", "$ProviderImpl.get"];
        if method.class().is_in_package("java.util")
            && outlets.iter().any(|outlet| method.matches(&format!("{LOADER}{outlet}")))
        {
            let made = effects.fetch(MADE);
            effects.give_back(made);
        }
    }
}

fn provide(service: Sighting, effects: &mut Effects) {
    let Some(service) = service.class_literal() else {
        return effects.gap(GapKind::Reflection, LOADER, "the service is not known");
    };
    for provider in providers(effects.class_path(), service) {
        let methods = provider.class().into_iter().flat_map(|class| class.methods());
        let mut factories = methods.filter(|it| it.is_static() && it.simple_name() == "provider");
        let made = match factories.find(|it| it.parameter_types().len() == 0) {
            Some(factory) => effects.call(factory, &[]),
            None => effects.construct(&format!("{}.<init>()V", provider.name()), &[]),
        };
        effects.keep(MADE, made);
    }
}

/// Those in each jar's `META-INF/services` and `module-info`.
fn providers<'p>(class_path: ClassPath<'p>, service: Type) -> Vec<Type<'p>> {
    let mut found = Vec::new();
    for jar in class_path.jars() {
        let file = jar.resource(&format!("META-INF/services/{}", service.name()));
        let text =
            String::from_utf8_lossy(&file.and_then(Result::ok).unwrap_or_default()).into_owned();
        let names = text.lines().filter_map(|line| line.split('#').next()).map(str::trim);
        found.extend(names.filter(|name| !name.is_empty()).map(|name| class_path.ty(name)));
        found.extend(jar.module_providers().iter().filter(|it| it.0 == service).map(|it| it.1));
    }
    found
}

fn main() -> Result<(), wala::Error> {
    let config = Config::new(std::env::args_os().skip(1)).reflection(Reflection::Off);
    let program = Program::open_with(&config)?;
    let before = program.prepare().call_graph()?;
    let after = program.prepare().plugin(Services).call_graph()?;
    for method in after.methods().filter(|method| method.role() == Role::Application) {
        if before.method(method.name()).is_none() {
            println!("{method}");
        }
    }
    Ok(())
}
