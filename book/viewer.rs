//! An mdBook preprocessor. It runs the model that a line `{{#view MODEL FORMALISM ADDRESS NAME=VALUE...}}`
//! names and puts the viewer there, so the book's pages are as new as the code.

use std::error::Error;
use std::io;

use devs::view::Viewer;
use devs::{Engine, Experiment};
use serde_json::Value;

fn frame(arguments: &str) -> Result<String, Box<dyn Error>> {
    let [model, formalism, address, ref settings @ ..] =
        arguments.split_whitespace().collect::<Vec<_>>()[..]
    else {
        return Err(format!("`{arguments}` should be a model, a formalism and an address").into());
    };
    let mut experiment =
        Experiment::new().with_engine(Engine::Nested).with_formalism(formalism.parse()?);
    for setting in settings {
        let (name, value) = setting.split_once('=').ok_or("write a parameter as NAME=VALUE")?;
        experiment = experiment.with_parameter(name, devs::Value::parse(value));
    }
    let page = Viewer::new().run(&mut devs::models::open("", model)?.start(&experiment)?)?;
    // A blank line would end Markdown's block of HTML.
    let quote =
        |text: &str| text.replace('&', "&amp;").replace('"', "&quot;").replace('\n', "&#10;");
    Ok(format!(
        "<iframe title=\"The viewer\" name=\"{}\" srcdoc=\"{}\" \
         style=\"width: 100%; height: 820px; border: 1px solid gray\"></iframe>",
        quote(address),
        quote(page.html()),
    ))
}

fn embed(book: &mut Value) -> Result<(), Box<dyn Error>> {
    match book {
        Value::String(text) if text.contains("{{#view ") => {
            let lines = text.lines().map(|line| {
                let arguments =
                    line.strip_prefix("{{#view ").and_then(|rest| rest.strip_suffix("}}"));
                arguments.map_or_else(|| Ok(line.to_owned()), frame)
            });
            *text = lines.collect::<Result<Vec<_>, _>>()?.join("\n");
            Ok(())
        }
        Value::Array(items) => items.iter_mut().try_for_each(embed),
        Value::Object(fields) => fields.values_mut().try_for_each(embed),
        _ => Ok(()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    if std::env::args().nth(1).as_deref() != Some("supports") {
        let (_context, mut book): (Value, Value) = serde_json::from_reader(io::stdin().lock())?;
        embed(&mut book)?;
        println!("{book}");
    }
    Ok(())
}
