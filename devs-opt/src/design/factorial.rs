//! Designs built on corners: factorials, fractions and central composites.

use super::fraction::Corners;
use super::layout::{Layout, Role, Rows, Space};
use super::{Design, DesignKind, Factor, Fraction, Size, invalid};
use crate::Error;

/// The centre is run at every combination of the factors that have no middle, up to this many.
const MOST_CENTRES: f64 = 16.0;

/// A central composite design in coded units, within −1 to 1.
pub(crate) fn composite(corners: &Corners, is_inscribed: bool) -> Vec<(Vec<f64>, Role)> {
    let reach = if is_inscribed { corners.runs().powf(-0.25) } else { 1.0 };
    let rows = corners.rows();
    let count = rows[0].len();
    let axial = |index: usize| {
        let mut row = vec![0.0; count];
        row[index / 2] = [-1.0, 1.0][index % 2];
        (row, Role::Axial)
    };
    let corners = rows.iter().map(|row| (row.iter().map(|x| x * reach).collect(), Role::Plain));
    corners.chain((0..2 * count).map(axial)).chain([(vec![0.0; count], Role::Centre)]).collect()
}

impl Space<'_> {
    /// A factorial, a fraction or a composite, at every value of the factors that it cannot code.
    pub(super) fn two_level(&self, design: &Design) -> Result<Layout, Error> {
        let (kind, factors) = (design.kind(), self.factors);
        let is_composite = kind == DesignKind::CentralComposite;
        let is_coded =
            |&i: &usize| if is_composite { factors[i].has_middle() } else { factors[i].has_ends() };
        let (coded, others): (Vec<usize>, Vec<usize>) = (0..factors.len()).partition(is_coded);
        let names: Vec<&str> = coded.iter().map(|&i| factors[i].name()).collect();
        let wants_centre = is_composite || design.centre == Some(true);
        if wants_centre && !factors.iter().any(Factor::has_middle) {
            return invalid(
                "no factor has a value between its low and high levels, so there is no centre: use a plain `factorial` design",
            );
        }
        let corners = match &design.size {
            None if kind == DesignKind::Factorial => Corners::full(coded.len()),
            None => Corners::new(&Size::Resolution(if is_composite { 5 } else { 4 }), &names)?,
            Some(size) => Corners::new(size, &names)?,
        };
        let combinations = |of: &[usize]| of.iter().map(|&i| factors[i].count()).product::<f64>();
        let ends: Vec<usize> =
            coded.iter().copied().filter(|&i| !factors[i].has_middle()).collect();
        let is_crossed = combinations(&ends) <= MOST_CENTRES;
        let extra = match (is_composite, wants_centre) {
            (true, _) => {
                if coded.len() == 1 && design.inscribed != Some(true) {
                    1.0
                } else {
                    2.0 * coded.len() as f64 + 1.0
                }
            }
            (_, true) => {
                if is_crossed {
                    combinations(&ends)
                } else {
                    2.0
                }
            }
            _ => 0.0,
        };
        self.admit((corners.runs() + extra) * combinations(&others))?;

        let place = |(row, role): (Vec<f64>, Role)| {
            let mut x = vec![0.0; factors.len()];
            coded.iter().zip(row).for_each(|(&i, level)| x[i] = off_centre(&factors[i], level));
            (x, role)
        };
        let mut rows: Rows = match is_composite {
            true => {
                composite(&corners, design.inscribed == Some(true)).into_iter().map(place).collect()
            }
            false => corners.rows().into_iter().map(|row| place((row, Role::Plain))).collect(),
        };
        if wants_centre && !is_composite {
            let centre = |end| {
                place((
                    coded.iter().map(|i| if ends.contains(i) { end } else { 0.0 }).collect(),
                    Role::Centre,
                ))
            };
            rows.extend(match is_crossed {
                true => self.crossed(vec![centre(-1.0)], &ends, 2),
                false => vec![centre(-1.0), centre(1.0)],
            });
        }
        let fraction = corners.describe(&names);
        let description = describe(
            design,
            coded.len(),
            fraction.as_ref(),
            others.iter().map(|&i| factors[i].name()),
        );
        Ok(Layout {
            fraction,
            ..self.finish(kind, description, self.crossed(rows, &others, 2), false)
        })
    }
}

/// The coordinate of a coded level, which rounding may not merge with the centre.
fn off_centre(factor: &Factor, coded: f64) -> f64 {
    let x = factor.coordinate(coded);
    let is_merged = coded != 0.0 && coded.abs() < 1.0 && x == factor.coordinate(0.0);
    if is_merged && factor.variable.is_integer() { x + coded.signum() } else { x }
}

fn describe<'a>(
    design: &Design,
    k: usize,
    fraction: Option<&Fraction>,
    crossed: impl Iterator<Item = &'a str>,
) -> String {
    let cube = fraction.map_or(format!("a full 2^{k} factorial"), |fraction| {
        let (p, resolution) = (fraction.generators().len(), fraction.resolution());
        let numeral = ["III", "IV", "V", "VI", "VII", "VIII"].get(resolution - 3);
        let resolution = numeral.map_or(resolution.to_string(), |&numeral| numeral.to_owned());
        format!("a 2^({k}-{p}) fraction of resolution {resolution}")
    });
    let text = match (design.kind(), design.inscribed, design.centre) {
        (DesignKind::CentralComposite, Some(true), _) => {
            format!("an inscribed central composite design on {cube}")
        }
        (DesignKind::CentralComposite, ..) => {
            format!("a face-centred central composite design on {cube}")
        }
        (_, _, Some(true)) => format!("{cube} and its centre"),
        _ => cube,
    };
    crossed.fold(text, |text, name| format!("{text}, at each value of {name}"))
}
