//! DEVStone: deep hierarchies of trivial models, which stress routing and simultaneous events.

use devs_core::{Atomic, Child, Context, Coupled, Error, Inputs, Limit, Model, Outputs, Parameter};
use devs_core::{Time, ports};
use serde::Serialize;

/// The DEVStone models LI, HI, HO and HOmod.
///
/// Each atomic model's state counts its `internals`, its `externals` and the `messages` that it
/// received. A confluent transition counts as one of each.
pub fn devstone() -> Model {
    let size = |name: &str, description: &str| {
        Parameter::integer(name, 10).with_bounds(1.0, 1e6).with_description(description)
    };
    Model::new("devstone", |params| {
        build(params.text("kind")?, params.count("width")?, params.count("depth")?)
    })
    .with_description("Benchmark: the DEVStone hierarchies")
    .with_parameter(
        Parameter::choice("kind", ["LI", "HI", "HO", "HOmod"])
            .with_description("How each level is wired"),
    )
    .with_parameter(size("width", "Components in each level"))
    .with_parameter(size("depth", "Levels"))
}

fn build(kind: &str, width: usize, depth: usize) -> Result<Coupled, Error> {
    let across = width as f64;
    let per_level = if kind == "HOmod" { across * (across + 1.0) / 2.0 } else { across };
    let fault = "that DEVStone has too many components: lower `width` or `depth`";
    (Limit::Components.admit((per_level * (depth - 1) as f64) as u64, fault))
        .map_err(Error::invalid)?;
    let shape = Level {
        inputs: if kind.starts_with("HO") { 2 } else { 1 },
        outputs: if kind == "HO" { 2 } else { 1 },
    };
    let mut inner = Coupled::with_ports("level", shape);
    let core = inner.add("a1", Stone::default());
    inner.connect(inner.port(Level::IN.at(0)), core.port(Stone::IN));
    inner.connect(core.port(Stone::OUT), inner.port(Level::OUT.at(0)));
    for _ in 1..depth {
        let mut level = Coupled::with_ports("level", shape);
        let next = level.add("inner", inner);
        level.connect(level.port(Level::IN.at(0)), next.port(Level::IN.at(0)));
        level.connect(next.port(Level::OUT.at(0)), level.port(Level::OUT.at(0)));
        match kind {
            "HOmod" => add_rows(&mut level, next, width - 1),
            _ => add_row(&mut level, next, kind, width - 1),
        }
        inner = level;
    }
    let mut top = Coupled::new("devstone");
    let seeder = top.add("seeder", Seeder { has_sent: false });
    let outermost = top.add("outer", inner);
    for input in 0..shape.inputs {
        top.connect(seeder.port(Seeder::OUT), outermost.port(Level::IN.at(input)));
    }
    Ok(top)
}

/// The atomic models of one level of LI, HI or HO.
fn add_row(level: &mut Coupled<Level>, next: Child<Level>, kind: &str, len: usize) {
    let is_ho = kind == "HO";
    let feed = level.port(Level::IN.at(usize::from(is_ho)));
    if is_ho {
        level.connect(level.port(Level::IN.at(0)), next.port(Level::IN.at(1)));
    }
    let mut previous: Option<Child<Stone>> = None;
    for number in 1..=len {
        let stone = level.add(format!("a{number}"), Stone::default());
        level.connect(feed, stone.port(Stone::IN));
        if let Some(previous) = previous.replace(stone).filter(|_| kind != "LI") {
            level.connect(previous.port(Stone::OUT), stone.port(Stone::IN));
        }
        if is_ho {
            level.connect(stone.port(Stone::OUT), level.port(Level::OUT.at(1)));
        }
    }
}

/// The atomic models of one level of HOmod: two full rows, and then ever shorter ones.
fn add_rows(level: &mut Coupled<Level>, next: Child<Level>, len: usize) {
    let feed = level.port(Level::IN.at(1));
    let mut above: Vec<Child<Stone>> = Vec::new();
    for (row, len) in (1..).zip(std::iter::once(len).chain((1..=len).rev())) {
        let stones: Vec<_> =
            (1..=len).map(|i| level.add(format!("a{row}_{i}"), Stone::default())).collect();
        for (i, stone) in stones.iter().enumerate() {
            let out = stone.port(Stone::OUT);
            match row {
                1 => level.connect(out, next.port(Level::IN.at(1))),
                2 => above.iter().for_each(|above| level.connect(out, above.port(Stone::IN))),
                _ => level.connect(out, above[i + 1].port(Stone::IN)),
            }
            if row == 1 || i == 0 {
                level.connect(feed, stone.port(Stone::IN));
            }
        }
        above = stones;
    }
}

#[derive(Clone, Copy)]
struct Level {
    inputs: usize,
    outputs: usize,
}

ports!(Level { in IN[|level| level.inputs]: u32; out OUT[|level| level.outputs]: u32 });

#[derive(Clone, Default, Serialize)]
struct Stone {
    is_active: bool,
    internals: u32,
    externals: u32,
    messages: u32,
}

ports!(Stone { in IN: u32; out OUT: u32 });

impl Atomic for Stone {
    fn time_advance(&self) -> Time {
        if self.is_active { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, self.messages);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.internals += 1;
        self.is_active = false;
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
        self.externals += 1;
        self.messages += x.get(Self::IN).len() as u32;
        self.is_active = true;
    }
}

#[derive(Clone, Serialize)]
struct Seeder {
    has_sent: bool,
}

ports!(Seeder { out OUT: u32 });

impl Atomic for Seeder {
    fn time_advance(&self) -> Time {
        if self.has_sent { Time::INFINITY } else { Time::ZERO }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, 0);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.has_sent = true;
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}
