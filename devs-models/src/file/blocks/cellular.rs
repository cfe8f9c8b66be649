//! The `cellular` type.

use devs_core::{Error, Interface, Limit};

use super::{Block, BlockType, Key, Keys, Links, Plan, key};
use crate::FileError;
use crate::cellular::{Automaton, Border, Grid, Neighbourhood, Pattern};
use crate::reader::read_text;

pub(super) const TYPE: BlockType = BlockType {
    name: "cellular",
    description: "A cellular automaton, on a line or a grid of cells that are dead or alive.",
    keys: &[
        key("width", None, "The number of columns."),
        key("height", Some("1"), "The number of rows. One row makes a line."),
        key("rule", None, "A rule such as \"B3/S23\", or an elementary rule's number for a line."),
        key("neighbourhood", Some("moore"), "moore, von-neumann or hexagonal."),
        key("radius", Some("1"), "How far the neighbourhood reaches."),
        key("border", Some("wrap"), "What lies beyond the edge: wrap, empty or mirror."),
        key("period", Some("1"), "The time between generations."),
        key("pattern", None, "A name such as \"glider\", rows such as \".O./..O/OOO\", or RLE."),
        key("file", None, "A file that holds the pattern, in place of `pattern`."),
        key("at", None, "The pattern's top left corner as [x, y], from 0. Without it, the middle."),
        key("density", Some("0"), "The chance that each other cell starts alive."),
        key("input_cells", None, "A list of [x, y]: the cells that in1, in2 and so on set."),
        key(
            "output_cells",
            None,
            "A list of [x, y]: the cells that cell1, cell2 and so on report.",
        ),
    ],
    interface: || {
        let line = Grid::new(3, 1).and_then(|grid| Automaton::elementary(grid, 30));
        let wired = line.and_then(|line| line.with_input_cell(0, 0)?.with_output_cell(0, 0));
        Interface::of(&wired.expect("the cell is on the line"))
    },
    plan,
    build,
};

fn cells<'a>(keys: &Keys<'a>, name: &str) -> Result<Vec<Key<'a>>, FileError> {
    Ok(keys.optional(name, Key::list)?.unwrap_or_default())
}

fn place(key: &Key<'_>) -> Result<(usize, usize), FileError> {
    let [x, y] = key.tuple("[x, y]")?;
    Ok((x.count()?, y.count()?))
}

fn plan(keys: &Keys<'_>) -> Result<Plan, FileError> {
    let plan = Plan::new().output_of::<usize>("out").optional();
    let plan = (1..=cells(keys, "input_cells")?.len())
        .fold(plan, |plan, number| plan.input_of::<bool>(&format!("in{number}")));
    Ok((1..=cells(keys, "output_cells")?.len())
        .fold(plan, |plan, number| plan.output_of::<bool>(&format!("cell{number}"))))
}

fn grid(keys: &Keys<'_>) -> Result<Grid, FileError> {
    let (width, height) = (keys.require("width", "20")?, keys.get("height"));
    let (columns, rows) = (width.count()?, height.as_ref().map_or(Ok(1), Key::count)?);
    let blamed = height.filter(|_| columns > 0).unwrap_or(width);
    let grid = Grid::new(columns, rows).map_err(|error| blamed.error(error))?;
    let border = keys.optional("border", |key| key.choice(&Border::NAMED))?;

    type Shape = fn(usize) -> Neighbourhood;
    let shapes: [(&str, Shape); 3] = [
        ("moore", Neighbourhood::Moore),
        ("von-neumann", Neighbourhood::VonNeumann),
        ("hexagonal", |_| Neighbourhood::Hexagonal),
    ];
    let shape = keys.optional("neighbourhood", |key| key.choice(&shapes))?;
    let radius = keys.optional("radius", Key::count)?.unwrap_or(1);
    let neighbourhood = shape.unwrap_or(Neighbourhood::Moore)(radius);
    let is_hexagonal = neighbourhood == Neighbourhood::Hexagonal;
    let grid = grid.with_neighbourhood(neighbourhood).with_border(border.unwrap_or(Border::Wrap));
    if let Some(key) = keys.get("radius") {
        if is_hexagonal && radius != 1 {
            return Err(key.error("the hexagonal neighbourhood has a radius of 1: remove `radius`"));
        }
        grid.offsets().map_err(|error| key.error(error))?;
    }
    Ok(grid)
}

fn ruled(grid: Grid, rule: &Key<'_>) -> Result<Automaton<bool>, FileError> {
    let automaton = match rule.text().ok().filter(|text| text.contains('/') || grid.height() > 1) {
        Some(text) => Automaton::life_like(grid, &text),
        None => match u8::try_from(rule.whole()?) {
            Ok(number) => Automaton::elementary(grid, number),
            Err(_) => Err(Error::invalid("an elementary rule's number is from 0 to 255")),
        },
    };
    automaton.map_err(|error| rule.error(error))
}

fn with_pattern(automaton: Automaton<bool>, keys: &Keys<'_>) -> Result<Automaton<bool>, FileError> {
    keys.not_both("pattern", "file")?;
    let parse = |key: Key<'_>, text: &str| text.parse::<Pattern>().map_err(|e| key.error(e));
    let (key, pattern) = match (keys.get("pattern"), keys.get("file"), keys.get("at")) {
        (Some(key), ..) => (key, parse(key, &key.text()?)?.into()),
        (_, Some(key), _) => {
            (key, key.load(|path| parse(key, &read_text(path, Limit::DataBytes)?))?)
        }
        (.., Some(at)) => return Err(at.error("`at` places a pattern: add `pattern` or `file`")),
        _ => return Ok(automaton),
    };
    let placed = match keys.optional("at", place)? {
        Some((x, y)) => automaton.with_pattern_at(x, y, &pattern),
        None => automaton.with_pattern(&pattern),
    };
    placed.map_err(|error| key.error(error))
}

fn build(keys: &Keys<'_>, _: &Links<'_>) -> Result<Block, FileError> {
    let rule = keys.require("rule", "\"B3/S23\"")?;
    let grid = grid(keys)?;
    let area = grid.width() * grid.height();
    let mut automaton = with_pattern(ruled(grid, &rule)?, keys)?;
    if let Some(key) = keys.get("period") {
        automaton = automaton.with_period(key.time()?).map_err(|error| key.error(error))?;
    }
    if let Some(key) = keys.get("density") {
        automaton = automaton.with_density(key.number()?).map_err(|error| key.error(error))?;
    }
    for key in cells(keys, "input_cells")? {
        let (x, y) = place(&key)?;
        automaton = automaton.with_input_cell(x, y).map_err(|error| key.error(error))?;
    }
    for key in cells(keys, "output_cells")? {
        let (x, y) = place(&key)?;
        automaton = automaton.with_output_cell(x, y).map_err(|error| key.error(error))?;
    }
    Ok(Block::new(automaton).with_cells(area))
}
