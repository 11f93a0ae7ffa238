//! What layouts hold: the app's own views, its fragments and its click handlers.
//!
//! Every layout counts as used, since its id may be computed, or come from a theme or a library.

use rustc_hash::FxHashSet;
use wala_callgraph::{Code, Effects, Invocation};
use wala_ir::ssa::{Constant, Op, Value};
use wala_ir::{Access, Class, MethodId, Symbol};

use crate::components::class_named;
use crate::values::Made;
use crate::{Model, Reason};

const HANDLERS: [&str; 3] =
    ["(Landroid/view/View;)V", "(Landroid/view/MenuItem;)V", "(Landroid/view/MenuItem;)Z"];

impl Model {
    pub(crate) fn inflate_layouts(&self, effects: &mut Effects) {
        let program = &self.program;
        let mut seen = FxHashSet::default();
        for (at, layout) in self.app.layouts.iter().enumerate() {
            // A bare tag is one of the platform's views.
            let views = layout.views.iter().map(|it| &it.class).filter(|it| it.contains('.'));
            for name in views.chain(&layout.fragments).filter(|name| seen.insert(*name)) {
                // A library may ship a layout whose classes R8 has dropped.
                let class = program.class(class_named(program, name));
                if let Some((class, constructor)) =
                    class.and_then(|it| Some((it, self.inflated_constructor(it)?)))
                {
                    self.schedule(class, constructor, Reason::Inflated(at), effects);
                }
            }
        }
    }

    /// Calls those of an activity's methods that some layout names in `android:onClick`.
    pub(crate) fn call_click_handlers(&self, activity: &Class, effects: &mut Effects) {
        let program = &self.program;
        let is_handler = |id: &MethodId| {
            let method = program.method(*id);
            method.access.contains(Access::PUBLIC)
                && !method.is_static()
                && HANDLERS.contains(&program.descriptor_text(method.descriptor))
                && program.select_method(activity.id, *id) == Some(*id)
        };
        for handler in self.own_methods(activity).filter(is_handler) {
            let name = program.run_time_name(handler);
            let names_it = |it: &wala_resources::View| it.on_click.as_deref() == Some(name);
            if let Some(at) = self.app.layouts.iter().position(|it| it.views.iter().any(names_it)) {
                self.schedule(activity, handler, Reason::Clicked(at), effects);
            }
        }
    }

    /// The id, if a value is what `findViewById` gives for a constant.
    pub(crate) fn view_id(&self, code: &Code, value: Value) -> Option<i32> {
        let Op::Invoke { method, arguments, .. } = code.definition(value)? else { return None };
        self.sought_id(code, method.name, arguments)
    }

    fn sought_id(&self, code: &Code, name: Symbol, arguments: &[Value]) -> Option<i32> {
        match (self.program.text(name), arguments) {
            ("findViewById" | "requireViewById", &[_, id]) => match code.definition(id)? {
                Op::Constant(Constant::Int(id)) => Some(*id),
                _ => None,
            },
            _ => None,
        }
    }

    /// All the code that looks up one id gets the same views, of whatever types it casts them to.
    pub(crate) fn find_view(&self, call: &Invocation, effects: &mut Effects) {
        let code = call.code;
        let id = self.sought_id(code, call.reference.name, call.arguments);
        let Some((id, result)) = id.zip(call.result) else { return };
        let views = self.global(format_args!("views with the id {id:#x}"));
        for place in code.def_use().uses(Value(result.0)) {
            if let Some(&Op::Cast { ty, .. }) = code.def_use().instruction(place).map(|it| &it.op)
                && let Some(view) = self.make_up(ty, Made::Here, effects)
            {
                effects.store_global(views, view);
            }
        }
        let found = effects.load_global(views);
        effects.copy(result, found);
    }
}
