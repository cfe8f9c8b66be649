//! The `moore` and `mealy` types.

use devs_core::{Interface, suggest};

use super::{Block, BlockKey, BlockType, Key, Keys, Links, Plan, key};
use crate::FileError;
use crate::discrete::{Equations, Formulas, MealySystem, MooreSystem};
use crate::expression::{Binding, Expression};
use crate::file::names::{PortList, check, check_operand};

const STATE: BlockKey =
    key("state", None, "A table of the variables and their first values. Each is also a measure.");
const NEXT: BlockKey =
    key("next", None, "A table of each variable's next value, from the variables and the inputs.");

pub(super) const MOORE: BlockType = BlockType {
    name: "moore",
    description: "A discrete-time system that steps once in each period, and emits from its state.",
    keys: &[
        key("inputs", None, "The names of the input ports. Each holds its last number, or 0."),
        STATE,
        NEXT,
        key("output", None, "What `out` emits at the start and after each step."),
        key("period", Some("1"), "The time between steps."),
    ],
    interface: || Interface::of(&MooreSystem::new(sample())),
    plan,
    build: build_moore,
};

pub(super) const MEALY: BlockType = BlockType {
    name: "mealy",
    description: "A discrete-time system that emits and steps whenever each input has a number.",
    keys: &[
        key("inputs", None, "The names of the input ports."),
        STATE,
        NEXT,
        key("output", None, "What `out` emits, from the inputs and the variables before the step."),
    ],
    interface: || Interface::of(&MealySystem::new(sample())),
    plan,
    build: build_mealy,
};

fn sample() -> Equations {
    let output = Expression::constant(0.into()).compile(|_| Ok(Binding::Slot(0)));
    let (output, inputs) = (output.expect("0 compiles"), vec!["x".to_owned()]);
    let (variables, next) = (Vec::new(), Vec::new());
    Equations::new(Formulas { variables, inputs, next, output, is_mealy: false }, Vec::new())
}

fn inputs(keys: &Keys<'_>) -> Result<Vec<String>, FileError> {
    Ok(PortList::read(keys.table, "inputs")?.names.into_iter().collect())
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let plan = inputs(keys)?.iter().fold(Plan::new(), |plan, name| plan.input_of::<f64>(name));
    Ok(plan.output_of::<f64>("out").optional())
}

fn equations(keys: &Keys<'_>, is_mealy: bool) -> Result<Equations, FileError> {
    let inputs = inputs(keys)?;
    let (mut variables, mut values) = (Vec::new(), Vec::new());
    for entry in keys.optional("state", Key::entries)?.unwrap_or_default() {
        let name = check_operand("variable", entry.item(), &[])?;
        check("variable", name, entry.item().place())?;
        if inputs.iter().any(|input| input == name) {
            return Err(entry.item().key_error(format!("`{name}` is an input too: rename one")));
        }
        variables.push(name.to_owned());
        entry.admit_measures(variables.len())?;
        match entry.number()? {
            value if value.is_finite() => values.push(value),
            _ => return Err(entry.error(format!("`{name}` must start at a finite number"))),
        }
    }
    let compile = |key: &Key<'_>, reads_inputs: bool| {
        let own = || variables.iter().chain(&inputs);
        key.written()?.compile(|name| match own().position(|known| known == name) {
            Some(slot) if reads_inputs || slot < variables.len() => Ok(Binding::Slot(slot)),
            Some(_) => Err(format!(
                "a Moore system's output cannot read the input `{name}`: keep it in a variable, \
                 or use the type `mealy`"
            )),
            None => key.bind(name).map_err(|_| {
                let known = own().map(String::as_str).chain(keys.setting.scope.names());
                let mut known: Vec<&str> = known.collect();
                known.sort_unstable();
                format!("unknown name `{name}`: {}", suggest(name, known))
            }),
        })
    };
    let mut next = vec![None; variables.len()];
    for entry in keys.optional("next", Key::entries)?.unwrap_or_default() {
        let name = entry.name();
        let variable = variables.iter().position(|known| known == name).ok_or_else(|| {
            entry
                .item()
                .key_error(format!("`state` has no `{name}`: {}", suggest(name, &variables)))
        })?;
        next[variable] = Some(compile(&entry, true)?);
    }
    let key = keys.require("output", "\"q\"")?;
    let output = compile(&key, is_mealy)?;
    if output.is_random() {
        return Err(key.error("an output cannot be random: draw into a variable under `next`"));
    }
    Ok(Equations::new(Formulas { variables, inputs, next, output, is_mealy }, values))
}

fn build_moore(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let equations = equations(keys, false)?;
    let mut system = MooreSystem::new(equations.clone());
    for (variable, name) in equations.variables().iter().enumerate() {
        system = system.with_level(name, move |state| state.value(variable));
    }
    if let Some(key) = keys.get("period") {
        system = system.with_period(key.time()?).map_err(|error| key.error(error))?;
    }
    Ok(Block::new(system))
}

fn build_mealy(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    if inputs(keys)?.is_empty() {
        return Err(keys.error("a Mealy system steps when input comes: add `inputs = [\"x\"]`"));
    }
    let equations = equations(keys, true)?;
    let mut system = MealySystem::new(equations.clone());
    for (variable, name) in equations.variables().iter().enumerate() {
        system = system.with_level(name, move |state| state.value(variable));
    }
    Ok(Block::new(system))
}
