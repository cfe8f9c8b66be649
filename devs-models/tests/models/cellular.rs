//! Cellular automata, against a plain update of every cell.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use devs_core::{Experiment, Harness, Replication, Stream};
use devs_models::builtin;
use devs_models::cellular::{Automaton, Border, Cell, Grid, Neighbourhood, Pattern, SetCell};

use crate::support::{FORMALISMS, run};

const BORDERS: [Border; 3] = [Border::Wrap, Border::Empty, Border::Mirror];

fn rows<C: Cell>(automaton: &Automaton<C>) -> Vec<Vec<C>> {
    let (width, height) = (automaton.grid().width(), automaton.grid().height());
    (0..height).map(|y| (0..width).map(|x| automaton.cell(x, y).unwrap()).collect()).collect()
}

fn naive_step<C: Cell>(
    cells: &[Vec<C>],
    offsets: &[(isize, isize)],
    border: Border,
    rule: impl Fn(C, &[C]) -> C,
) -> Vec<Vec<C>> {
    let locate = |mut at: isize, size: usize| {
        let size = size as isize;
        while at < 0 || at >= size {
            at = match border {
                Border::Wrap => at - size * at.signum(),
                Border::Mirror if at < 0 => -1 - at,
                Border::Mirror => 2 * size - 1 - at,
                _ => return None,
            };
        }
        Some(at as usize)
    };
    let read = |x, y| Some(cells[locate(y, cells.len())?][locate(x, cells[0].len())?]);
    let next = |x: usize, y: usize| {
        let around = offsets.iter().map(|(dx, dy)| read(x as isize + dx, y as isize + dy));
        rule(cells[y][x], &around.map(Option::unwrap_or_default).collect::<Vec<_>>())
    };
    (0..cells.len()).map(|y| (0..cells[0].len()).map(|x| next(x, y)).collect()).collect()
}

/// Runs both side by side, and sets a few cells at random after each generation.
fn assert_agree<C: Cell + std::fmt::Debug>(
    automaton: Automaton<C>,
    poke: C,
    step: impl Fn(&[Vec<C>]) -> Vec<Vec<C>>,
) {
    let grid = automaton.grid().clone();
    let mut random = Stream::new(1, Replication::new(0), "test", "pokes");
    let mut run = Harness::new(automaton).unwrap();
    let mut expected = rows(run.state());
    for generation in 1..=12 {
        expected = step(&expected);
        for _ in 0..generation % 3 {
            let mut pick = |size: usize| (random.uniform() * size as f64) as usize;
            let (x, y) = (pick(grid.width()), pick(grid.height()));
            expected[y][x] = poke;
            run.inject(generation, Automaton::SET, SetCell::new(x, y, poke)).unwrap();
        }
        let state = run.run_until(generation).unwrap().state();
        assert_eq!(rows(state), expected, "{grid:?}, generation {generation}");
        let population = expected.iter().flatten().filter(|&&cell| cell != C::default()).count();
        assert_eq!(state.population(), population);
    }
}

fn square(radius: isize, keep: impl Fn(isize, isize) -> bool) -> Vec<(isize, isize)> {
    let all = (-radius..=radius).flat_map(|y| (-radius..=radius).map(move |x| (x, y)));
    all.filter(|&(x, y)| (x, y) != (0, 0) && keep(x, y)).collect()
}

#[test]
fn any_rule_equals_a_full_update_for_every_neighbourhood_and_border() {
    let lopsided = vec![(9, 0), (-1, 2), (0, -11)];
    let neighbourhoods = [
        (Neighbourhood::Moore(1), square(1, |_, _| true)),
        (Neighbourhood::Moore(2), square(2, |_, _| true)),
        (Neighbourhood::VonNeumann(1), vec![(0, -1), (-1, 0), (1, 0), (0, 1)]),
        (Neighbourhood::VonNeumann(3), square(3, |x, y| x.abs() + y.abs() <= 3)),
        (Neighbourhood::Hexagonal, vec![(-1, -1), (0, -1), (-1, 0), (1, 0), (0, 1), (1, 1)]),
        (Neighbourhood::Offsets(lopsided.clone()), lopsided),
    ];
    // It tells the neighbours apart, and leaves empty space empty.
    let rule = |cell: u8, around: &[u8]| {
        around.iter().fold(cell, |sum, neighbour| (2 * sum + neighbour) % 5)
    };
    for (neighbourhood, offsets) in neighbourhoods {
        for border in BORDERS {
            for (width, height) in [(41, 26), (2, 3), (1, 9), (70, 1)] {
                let mut offsets = offsets.clone();
                if height == 1 && !matches!(neighbourhood, Neighbourhood::Offsets(_)) {
                    offsets.retain(|&(_, y)| y == 0);
                }
                let grid = Grid::new(width, height).unwrap().with_border(border);
                let automaton =
                    Automaton::new(grid.with_neighbourhood(neighbourhood.clone()), rule);
                let automaton = automaton.unwrap().with_cell(0, height - 1, 3).unwrap();
                assert_agree(automaton, 2, |cells| naive_step(cells, &offsets, border, rule));
            }
        }
    }
}

#[test]
fn life_like_rules_equal_a_full_update_across_words_and_tiles() {
    let offsets = square(1, |_, _| true);
    for (birth, survival) in [("3", "23"), ("1357", "02468"), ("08", "1567"), ("1", "")] {
        let rule = |alive: bool, around: &[bool]| {
            let count = around.iter().filter(|&&alive| alive).count() as u8;
            if alive { survival } else { birth }.contains(char::from(b'0' + count))
        };
        for border in BORDERS {
            for (width, height, density) in
                [(130, 35, 0.0), (65, 17, 0.4), (64, 16, 0.8), (128, 32, 0.1), (1, 2, 0.5)]
            {
                let grid = Grid::new(width, height).unwrap().with_border(border);
                let life = Automaton::life_like(grid, &format!("B{birth}/S{survival}")).unwrap();
                let life = life.with_density(density).unwrap().with_cell(0, 0, true).unwrap();
                assert_agree(life, true, |cells| naive_step(cells, &offsets, border, rule));
            }
        }
    }
}

#[test]
fn a_glider_crosses_the_grid_and_comes_home() {
    for formalism in FORMALISMS {
        let experiment = Experiment::new().with_formalism(formalism).with_until(280);
        let experiment = experiment.with_parameter("width", 70).with_parameter("height", 35);
        let mut root = builtin("life").unwrap().start(&experiment).unwrap();
        let start = rows(root.state::<Automaton<bool>>("grid").unwrap());
        for moves in 1..=70 {
            root.run_until(4 * moves as i32).unwrap();
            let mut expected = start.clone();
            expected.rotate_right(moves % 35);
            expected.iter_mut().for_each(|row| row.rotate_right(moves));
            assert_eq!(rows(root.state::<Automaton<bool>>("grid").unwrap()), expected);
        }
        assert_eq!(root.outcome().value("grid.population"), Some(5.0));
    }
}

#[test]
fn a_gliders_work_does_not_grow_with_the_grid() {
    let calls_on = |size| {
        let calls = Arc::new(AtomicUsize::new(0));
        let counter = Arc::clone(&calls);
        let life = Automaton::new(Grid::new(size, size).unwrap(), move |alive, around: &[bool]| {
            counter.fetch_add(1, Ordering::Relaxed);
            matches!((alive, around.iter().filter(|&&alive| alive).count()), (true, 2) | (_, 3))
        });
        let life = life.unwrap().with_pattern_at(3, 3, &"glider".parse().unwrap()).unwrap();
        let mut run = Harness::new(life).unwrap();
        calls.store(0, Ordering::Relaxed);
        assert_eq!(run.run_until(40).unwrap().state().population(), 5);
        calls.load(Ordering::Relaxed)
    };
    assert_eq!(calls_on(400), calls_on(24));
}

/// Diehard vanishes after 130 generations.
#[test]
fn a_still_pattern_is_passive_until_an_input_and_then_keeps_the_beat() {
    let experiment = Experiment::new().with_parameter("pattern", "diehard").with_until(500);
    let experiment = experiment.with_parameter("width", 60).with_parameter("height", 60);
    assert_eq!(run(&builtin("life").unwrap(), &experiment).steps(), 130);

    for formalism in FORMALISMS {
        let life = Automaton::life_like(Grid::new(9, 9).unwrap(), "B3/S23").unwrap();
        let life = life.with_pattern_at(0, 0, &"block".parse().unwrap()).unwrap();
        let life = life.with_input_cell(5, 5).unwrap().with_output_cell(5, 5).unwrap();
        let experiment = Experiment::new().with_formalism(formalism);
        let mut run = Harness::with_experiment(life.with_period(2).unwrap(), &experiment).unwrap();
        assert_eq!(run.t_next(), f64::INFINITY);
        for time in [6.5, 8.0] {
            run.inject(time, Automaton::IN.at(0), true).unwrap();
        }
        run.run_until(50).unwrap();
        assert_eq!(run.take_outputs(Automaton::OUT), [(8.0, 4), (10.0, 4)]);
        let reports = [(6.5, true), (8.0, false), (8.0, true), (10.0, false)];
        assert_eq!(run.take_outputs(Automaton::CELL.at(0)), reports);
        assert_eq!(run.t_next(), f64::INFINITY);
    }
}

/// Rule 90 draws Pascal's triangle modulo 2, and rule 30's middle column is OEIS A051023.
#[test]
fn elementary_rules_draw_their_known_figures() {
    let start = |rule| {
        builtin("elementary").unwrap().start(&Experiment::new().with_parameter("rule", rule))
    };
    let (mut ninety, mut thirty) = (start(90).unwrap(), start(30).unwrap());
    for (generation, middle) in (0..).zip("1101110011000101".chars()) {
        ninety.run_until(generation).unwrap();
        thirty.run_until(generation).unwrap();
        let population = ninety.state::<Automaton<bool>>("grid").unwrap().population();
        assert_eq!(population, 1 << i32::count_ones(generation));
        assert_eq!(
            thirty.state::<Automaton<bool>>("grid").unwrap().cell(64, 0),
            Some(middle == '1')
        );
    }
    // Rule 2 copies the right neighbour, which tells left from right.
    let mut two = start(2).unwrap();
    two.run_until(3).unwrap();
    assert_eq!(two.state::<Automaton<bool>>("grid").unwrap().cell(61, 0), Some(true));
}

#[test]
fn the_gun_fires_a_glider_every_thirty_generations() {
    let life = Automaton::life_like(Grid::new(80, 80).unwrap(), "b3/s23").unwrap();
    let mut run = Harness::new(life.with_pattern(&"glider-gun".parse().unwrap()).unwrap()).unwrap();
    for gliders in 0..4 {
        assert_eq!(
            run.run_until(30 * gliders).unwrap().state().population(),
            36 + 5 * gliders as usize
        );
    }
}

#[test]
fn a_state_is_short_and_reads_back_as_a_pattern() {
    let life = |size| Automaton::life_like(Grid::new(size, size).unwrap(), "B3/S23").unwrap();
    let soup = |size| Harness::new(life(size).with_density(0.3).unwrap()).unwrap();
    let cells = |run: &Harness<_>| {
        serde_json::to_value(run.state()).unwrap()["cells"].as_str().unwrap().to_owned()
    };
    let small = soup(70);
    let copy = life(70).with_pattern(&cells(&small).parse().unwrap()).unwrap();
    assert_eq!(rows(&copy), rows(small.state()));
    let large = cells(&soup(1000));
    assert!(large.starts_with("x = 1000, y = 1000, scale = 8\n") && large.len() < 17_000);
    assert!(large.parse::<Pattern>().unwrap_err().to_string().contains("reduced"));
}

#[test]
fn wrong_parameters_are_refused() {
    for (name, value, message) in [
        ("pattern", "glidr", "did you mean `glider`"),
        ("pattern", "", "is empty"),
        ("pattern", "glider-gun", "36 by 9"),
        ("pattern", "99999999999999999999999o!", "check its counts"),
        ("pattern", "99999999999999999999999$o!", "does not fit"),
        ("pattern", ".O./.x.", "has a `x`"),
        ("rule", "23/3", "as in `B3/S23`"),
        ("rule", "B39/S23", "counts 9 neighbours"),
        ("rule", "B3-99999999999/S2", "counts 9 neighbours"),
        ("width", "9000000000000000000", "a grid cannot be"),
    ] {
        let experiment = Experiment::new().with_parameter(name, devs_core::Value::parse(value));
        let error = builtin("life").unwrap().start(&experiment).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let mut run =
        Harness::new(Automaton::elementary(Grid::new(5, 1).unwrap(), 30).unwrap()).unwrap();
    run.inject(1, Automaton::SET, SetCell::new(5, 0, true)).unwrap();
    assert!(run.run_until(2).err().unwrap().to_string().contains("(5, 0) is off the grid"));
}
