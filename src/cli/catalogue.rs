//! `devs list` and `devs describe`.

use std::io::{self, Write};
use std::path::Path;

use devs_core::{Component, Interface, MeasureInfo, Model, Parameter, PortInfo, Prepared, Value};
use devs_models::BlockType;
use devs_opt::{ProcedureKind, SolverType};
use serde_json::json;

use super::arguments::{Describe, Json};
use super::failure::Failure;
use super::print;
use super::subject::Models;
use crate::study::Builtin;

pub(super) fn list(models: &Models, json: Json, out: &mut dyn Write) -> Result<(), Failure> {
    let row = |name: &str, about: &str| [name, about.trim_end_matches('.')].map(str::to_owned);
    let studies: Vec<_> = models.studies().collect();
    let models: Vec<_> = models.all().map(|m| row(m.name(), m.description())).collect();
    let blocks: Vec<_> = BlockType::all().iter().map(|b| row(b.name(), b.description())).collect();
    let solvers: Vec<_> =
        SolverType::all().iter().map(|s| row(s.name(), s.description())).collect();
    let procedures: Vec<_> =
        ProcedureKind::all().iter().map(|p| row(p.name(), p.description())).collect();
    if json.json {
        let entry =
            |[name, description]: [String; 2]| json!({"name": name, "description": description});
        let [models, blocks, solvers, procedures] = [models, blocks, solvers, procedures]
            .map(|rows| rows.into_iter().map(entry).collect::<Vec<_>>());
        let studies: Vec<_> = studies.iter().map(study_json).collect();
        return Ok(print::json(
            out,
            &json!({"models": models, "studies": studies, "blocks": blocks, "solvers": solvers, "procedures": procedures}),
        )?);
    }
    writeln!(out, "Models")?;
    print::table(out, "  ", models)?;
    let study_row = |it: &Builtin| {
        let [name, about] = row(it.name, it.study.description());
        [name, it.command().to_owned(), about]
    };
    print::section(out, "Studies, and the command for each", studies.iter().map(study_row))?;
    print::section(out, "Block types, for model files", blocks)?;
    print::section(out, "Solvers", solvers)?;
    print::section(out, "Selection procedures", procedures)?;
    Ok(writeln!(
        out,
        "\n`describe NAME` tells more of each, and `describe limits` of the limits on size.\n\
         `new FOLDER --from NAME` copies a model with its studies."
    )?)
}

fn study_json(builtin: &Builtin) -> serde_json::Value {
    json!({
        "name": builtin.name,
        "description": builtin.study.description(),
        "model": builtin.model(),
        "command": builtin.command(),
        "text": builtin.text,
    })
}

pub(super) fn describe(
    models: &Models,
    arguments: &Describe,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let name = arguments.name.as_deref();
    let is_word = |path: &&Path| {
        !path.is_file() && path.components().count() == 1 && path.extension().is_none()
    };
    if let Some(word) = name.filter(is_word).and_then(Path::to_str)
        && !models.has_model(Path::new(word))
    {
        return match (BlockType::find(word), SolverType::find(word)) {
            _ if word == "limits" => Ok(super::limits::describe(arguments.json, out)?),
            (Some(block), _) if arguments.json.json => Ok(print::json(out, block)?),
            (Some(block), _) => Ok(describe_block(block, out)?),
            (_, Ok(solver)) if arguments.json.json => Ok(print::json(out, &solver)?),
            (_, Ok(solver)) => Ok(describe_solver(&solver, out)?),
            _ if let Ok(procedure) = ProcedureKind::find(word) => {
                Ok(super::select::describe(procedure, arguments.json, out)?)
            }
            _ if let Some(study) = models.builtin_study(Path::new(word)) => {
                match arguments.json.json {
                    true => Ok(print::json(out, &study_json(&study))?),
                    false => Ok(write!(out, "{}", study.text)?),
                }
            }
            _ => {
                let mut known: Vec<String> = models.all().map(|m| m.name().to_owned()).collect();
                known.push("limits".to_owned());
                let studies = models.studies().filter(|it| it.model() != Some(it.name));
                known.extend(studies.map(|study| study.name.to_owned()));
                known.extend(BlockType::all().iter().map(|block| block.name().to_owned()));
                known.extend(SolverType::all().iter().map(|solver| solver.name().to_owned()));
                known.extend(ProcedureKind::all().iter().map(|kind| kind.name().to_owned()));
                Err(devs_core::Error::unknown(
                    "model, study, block type, solver or procedure",
                    word,
                    known,
                )
                .into())
            }
        };
    }
    let model = models.open(name)?;
    let prepared = model.prepare(&arguments.settings.experiment())?;
    prepared.structure().admit_measure_paths()?;
    if arguments.json.json {
        Ok(print::json(out, &model_json(&model, &prepared))?)
    } else {
        Ok(describe_model(&model, &prepared, out)?)
    }
}

fn describe_block(block: &BlockType, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}: {}", block.name(), block.description())?;
    let keys = block
        .keys()
        .iter()
        .map(|key| [key.name(), key.default().unwrap_or("-"), key.description()]);
    print::section(out, "Keys and defaults", keys.map(|row| row.map(str::to_owned)))?;
    let interface = block.interface();
    ports_and_measures(&interface, interface.measures(), out)
}

fn describe_solver(solver: &SolverType, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}: {}", solver.name(), solver.description())?;
    let options = solver.options().iter();
    let rows =
        options.map(|o| [o.name().to_owned(), o.default().to_string(), o.description().to_owned()]);
    print::section(out, "Options and defaults", rows)
}

/// The most rows of one kind that are shown for people.
const MOST_ROWS: usize = 60;

fn describe_model(model: &Model, prepared: &Prepared, out: &mut dyn Write) -> io::Result<()> {
    let (structure, experiment) = (prepared.structure(), prepared.experiment());
    let colon = if model.description().is_empty() { "" } else { ": " };
    writeln!(out, "{}{colon}{}", model.name(), model.description())?;
    let values = model.parameters().iter().zip(prepared.params().iter());
    print::section(
        out,
        "Parameters",
        values.map(|(parameter, (_, value))| parameter_row(parameter, value)),
    )?;
    let settings = [
        ("formalism", experiment.formalism().to_string()),
        ("time unit", experiment.time_unit().unwrap_or("not named").to_owned()),
        ("until", experiment.until().to_string()),
        ("warmup", experiment.warmup().to_string()),
        ("replications", experiment.replications().to_string()),
        ("seed", experiment.seed().to_string()),
    ];
    print::section(out, "Experiment", settings.map(|(name, value)| [name.to_owned(), value]))?;
    let components = structure.components().skip(1).map(|component| {
        let interface = component.interface();
        let names = |word: &str, ports: &[PortInfo]| match ports {
            [] => String::new(),
            _ => format!(
                "{word}: {}",
                ports.iter().map(PortInfo::name).collect::<Vec<_>>().join(", ")
            ),
        };
        let ports = [names("in", interface.inputs()), names("out", interface.outputs())];
        let [inputs, outputs] = ports;
        [component.path(), interface.type_name().to_owned(), inputs, outputs]
    });
    print::section(out, "Components", shortened(components))?;
    ports_and_measures(structure.root().interface(), structure.measures(), out)
}

fn parameter_row(parameter: &Parameter, value: &Value) -> [String; 4] {
    let allowed = match parameter.bounds() {
        _ if !parameter.choices().is_empty() => parameter.choices().join(", "),
        (f64::NEG_INFINITY, f64::INFINITY) => String::new(),
        (min, f64::INFINITY) => format!("{min} or more"),
        (f64::NEG_INFINITY, max) => format!("{max} or less"),
        (min, max) => format!("{min} to {max}"),
    };
    [parameter.name().to_owned(), value.to_string(), parameter.description().to_owned(), allowed]
}

fn ports_and_measures(
    interface: &Interface,
    measures: &[MeasureInfo],
    out: &mut dyn Write,
) -> io::Result<()> {
    let port =
        |port: &PortInfo| [port.name().to_owned(), port.type_name(), port.description().to_owned()];
    print::section(out, "Inputs", shortened(interface.inputs().iter().map(port)))?;
    print::section(out, "Outputs", shortened(interface.outputs().iter().map(port)))?;
    let measure =
        |m: &MeasureInfo| [m.name().to_owned(), m.kind().to_string(), m.description().to_owned()];
    print::section(out, "Measures", shortened(measures.iter().map(measure)))
}

fn shortened<const N: usize>(
    rows: impl ExactSizeIterator<Item = [String; N]>,
) -> impl Iterator<Item = [String; N]> {
    let more = rows.len().saturating_sub(MOST_ROWS);
    let note = |column| if column == 0 { format!("… {more} more") } else { String::new() };
    rows.take(MOST_ROWS).chain((more > 0).then(|| std::array::from_fn(note)))
}

fn model_json(model: &Model, prepared: &Prepared) -> serde_json::Value {
    let (structure, experiment) = (prepared.structure(), prepared.experiment());
    let component = |component: Component<'_>| {
        let interface = component.interface();
        json!({
            "path": component.path(),
            "type": interface.type_name(),
            "atomic": component.is_atomic(),
            "inputs": interface.inputs(),
            "outputs": interface.outputs(),
        })
    };
    json!({
        "name": model.name(),
        "description": model.description(),
        "parameters": model.parameters(),
        "experiment": {
            "formalism": experiment.formalism(),
            "time_unit": experiment.time_unit(),
            "until": experiment.until(),
            "warmup": experiment.warmup(),
            "replications": experiment.replications(),
            "seed": experiment.seed(),
        },
        "inputs": structure.root().interface().inputs(),
        "outputs": structure.root().interface().outputs(),
        "components": structure.components().skip(1).map(component).collect::<Vec<_>>(),
        "measures": structure.measures(),
    })
}
