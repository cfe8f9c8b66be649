//! The Game of Life on a torus, as a cellular automaton and as a loop over the whole grid.

use devs_core::{Coupled, Experiment, RootCoordinator};
use devs_models::cellular::{Automaton, Border, Grid};

use crate::trial::Fallible;
use crate::work::Seconds;

const GENERATIONS: i32 = 200;
const GLIDER: [(usize, usize); 5] = [(1, 0), (2, 1), (0, 2), (1, 2), (2, 2)];

pub fn report(side: usize, rounds: u32) -> Fallible<()> {
    let empty = Automaton::life_like(Grid::new(side, side)?.with_border(Border::Wrap), "B3/S23")?;
    let glider =
        GLIDER.iter().try_fold(empty.clone(), |life, &(x, y)| life.with_cell(x, y, true))?;
    for (name, life) in [("a random soup", empty.with_density(0.35)?), ("one glider", glider)] {
        let (mut devs, mut hand) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..rounds {
            let mut world = Coupled::new("world");
            world.add("life", life.clone());
            let mut root = RootCoordinator::new(world, &Experiment::new().with_until(GENERATIONS))?;
            let (start, mut ours, mut theirs) =
                (cells(&root, side)?, Seconds::default(), Seconds::default());
            ours.running(|| root.run())?;
            let end =
                theirs.running(|| (0..GENERATIONS).fold(start, |grid, _| generation(&grid, side)));
            if end != cells(&root, side)? {
                return Err("the automaton and the hand loop end with different grids".into());
            }
            (devs, hand) = (devs.min(ours.run), hand.min(theirs.run));
        }
        println!("\nLife, {side} × {side}, {GENERATIONS} generations of {name}\n  the grids agree");
        println!(
            "  devs      {devs:>9.5} s\n  hand loop {hand:>9.5} s  devs takes {:.3} times as long",
            devs / hand
        );
    }
    Ok(())
}

fn cells(root: &RootCoordinator, side: usize) -> Fallible<Vec<u8>> {
    let life = root.state::<Automaton<bool>>("life")?;
    Ok((0..side * side).map(|at| u8::from(life.cell(at % side, at / side) == Some(true))).collect())
}

/// A byte for each cell, in loops that the compiler vectorises.
fn generation(grid: &[u8], side: usize) -> Vec<u8> {
    let row = |y: usize| &grid[y % side * side..][..side];
    let (mut next, mut columns) = (Vec::with_capacity(grid.len()), vec![0; side + 2]);
    for y in 0..side {
        let (above, here, below) = (row(y + side - 1), row(y), row(y + 1));
        for (sum, ((a, b), c)) in columns[1..].iter_mut().zip(above.iter().zip(here).zip(below)) {
            *sum = a + b + c;
        }
        (columns[0], columns[side + 1]) = (columns[side], columns[1]);
        let blocks =
            columns.iter().zip(&columns[1..]).zip(&columns[2..]).map(|((a, b), c)| a + b + c);
        next.extend(blocks.zip(here).map(|(block, &cell)| u8::from((block - cell) | cell == 3)));
    }
    next
}
