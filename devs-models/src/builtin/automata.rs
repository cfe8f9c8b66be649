//! The Game of Life, and the elementary cellular automata.

use devs_core::{Coupled, Error, Experiment, Model, Parameter, Params};

use crate::cellular::{Automaton, Border, Grid, Pattern};

pub(super) fn life() -> Model {
    let model = Model::new("life", |params| {
        let grid = grid(params, params.count("height")?)?;
        let rule = params.value("rule")?.to_string();
        populate("life", Automaton::life_like(grid, &rule)?, "glider", params)
    })
    .with_description("Conway's Game of Life, or any rule like it")
    .with_parameter(size("width", 20, "Columns of cells"))
    .with_parameter(size("height", 20, "Rows of cells"))
    .with_parameter(
        Parameter::any("rule", "B3/S23")
            .with_description("The counts of neighbours for birth and for survival"),
    )
    .with_experiment(Experiment::new().with_until(80));
    with_cell_parameters(model, "a glider")
}

pub(super) fn elementary() -> Model {
    let model = Model::new("elementary", |params| {
        let automaton = Automaton::elementary(grid(params, 1)?, params.count("rule")? as u8)?;
        populate("elementary", automaton, "cell", params)
    })
    .with_description("A line of cells under one of Wolfram's 256 elementary rules")
    .with_parameter(size("width", 129, "Cells in the line"))
    .with_parameter(
        Parameter::integer("rule", 30)
            .with_bounds(0.0, 255.0)
            .with_description("The rule's number"),
    )
    .with_experiment(Experiment::new().with_until(64));
    with_cell_parameters(model, "one cell")
}

fn size(name: &str, default: i64, description: &str) -> Parameter {
    Parameter::integer(name, default).with_bounds(1.0, f64::INFINITY).with_description(description)
}

fn with_cell_parameters(model: Model, usual: &str) -> Model {
    let pattern = format!(
        "A pattern's name, its rows as in .O./..O/OOO, RLE, or none; auto is {usual} if the \
         density is 0"
    );
    model
        .with_parameter(Parameter::any("pattern", "auto").with_description(pattern))
        .with_parameter(
            Parameter::number("density", 0.0)
                .with_bounds(0.0, 1.0)
                .with_description("The chance that a cell starts alive"),
        )
        .with_parameter(
            Parameter::choice("border", Border::NAMED.map(|(name, _)| name))
                .with_description("What lies beyond the edge"),
        )
}

fn grid(params: &Params, height: usize) -> Result<Grid, Error> {
    let name = params.text("border")?;
    let border = Border::NAMED.into_iter().find(|&(known, _)| known == name);
    let grid = Grid::new(params.count("width")?, height)?;
    Ok(grid.with_border(border.map_or(Border::Wrap, |(_, border)| border)))
}

fn populate(
    name: &str,
    automaton: Automaton<bool>,
    usual: &str,
    params: &Params,
) -> Result<Coupled, Error> {
    let density = params.number("density")?;
    let pattern = match params.value("pattern")?.as_str() {
        Some("auto") if density == 0.0 => usual.parse()?,
        Some("auto" | "none") => Pattern::default(),
        Some(text) => text.parse()?,
        // As a number, 0110 has already lost its first cell.
        None => return Err(Error::invalid("the pattern is not text: draw it with `.` and `O`")),
    };
    let mut model = Coupled::new(name);
    let grid = model.add("grid", automaton.with_pattern(&pattern)?.with_density(density)?);
    let (set, population) = (model.add_injectable_input("set"), model.add_output("population"));
    model.connect(model.port(set), grid.port(Automaton::SET));
    model.connect(grid.port(Automaton::OUT), model.port(population));
    Ok(model)
}
