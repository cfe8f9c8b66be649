//! Designed experiments: which variables matter, how they interact, and the shape of the response.
//!
//! Choose a sweep to understand a model, and a search to find its best point. Every interval holds
//! by itself at the stated confidence if the replications are roughly normal, whether or not the
//! points share random numbers or a variance.
//!
//! `latin`, `fraction` and `factorial::composite` give points in coded units, and `terms`,
//! `least_squares` and `quadratic` fit a surface to them. None of those needs a driver.

mod aberration;
mod analysis;
mod choose;
mod conclusion;
mod effects;
mod expression;
mod factor;
pub(crate) mod factorial;
pub(crate) mod fraction;
mod lack_of_fit;
pub(crate) mod latin;
pub(crate) mod layout;
pub(crate) mod least_squares;
mod metamodel;
pub(crate) mod quadratic;
mod responses;
mod run;
mod stationary;
mod sweep;
pub(crate) mod terms;

use std::fmt;
use std::str::FromStr;

use devs_core::suggest;
use serde::Serialize;

pub use self::effects::Effect;
pub use self::factor::Factor;
pub use self::fraction::Fraction;
pub use self::lack_of_fit::LackOfFit;
pub use self::metamodel::Metamodel;
pub use self::quadratic::StationaryKind;
pub use self::stationary::Stationary;
pub use self::sweep::{DesignPoint, Sweep};
use crate::Error;

/// A way to lay out points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DesignKind {
    /// A grid for a few factors, a Latin hypercube for more and a fraction for many.
    Auto,
    /// Every combination of evenly spaced levels.
    Grid,
    /// Points spread apart, with one in each equal slice of every factor's range.
    LatinHypercube,
    /// Every combination of low and high: 2ᵏ points.
    Factorial,
    /// A regular 2ᵏ⁻ᵖ fraction of the factorial.
    Fractional,
    /// Corners, axial points and the centre, for a second-order model.
    CentralComposite,
}

const NAMES: [(&str, DesignKind); 9] = [
    ("auto", DesignKind::Auto),
    ("grid", DesignKind::Grid),
    ("latin-hypercube", DesignKind::LatinHypercube),
    ("factorial", DesignKind::Factorial),
    ("fractional", DesignKind::Fractional),
    ("central-composite", DesignKind::CentralComposite),
    ("lhs", DesignKind::LatinHypercube),
    ("ccd", DesignKind::CentralComposite),
    ("composite", DesignKind::CentralComposite),
];

impl FromStr for DesignKind {
    type Err = Error;

    fn from_str(text: &str) -> Result<DesignKind, Error> {
        NAMES.iter().find(|(name, _)| *name == text).map(|&(_, kind)| kind).ok_or_else(|| {
            let advice = suggest(text, NAMES[..6].iter().map(|(name, _)| name));
            Error::Invalid(format!("there is no design `{text}`: {advice}"))
        })
    }
}

impl fmt::Display for DesignKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(NAMES.iter().find(|(_, kind)| kind == self).map_or("", |(name, _)| name))
    }
}

/// Where a [sweep](crate::Driver::sweep) simulates, and how often.
///
/// The default is automatic. An option that only one kind of design has chooses that kind.
///
/// ```
/// use devs_opt::{Design, DesignKind};
///
/// let screening = Design::new(DesignKind::Fractional).with_resolution(4).with_replications(5);
/// assert_eq!(Design::default().with_levels(7).kind(), DesignKind::Grid);
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Design {
    kind: Option<DesignKind>,
    levels: Option<u64>,
    points: Option<u64>,
    size: Option<Size>,
    centre: Option<bool>,
    inscribed: Option<bool>,
    order: Option<u64>,
    replications: Option<u64>,
    most_replications: Option<u64>,
    keeps_observations: bool,
}

/// The ways to ask for a fraction.
#[derive(Debug, Clone, PartialEq)]
enum Size {
    Resolution(u64),
    Runs(u64),
    Halvings(u64),
    Generators(Vec<String>),
}

macro_rules! options {
    ($($(#[$doc:meta])* $name:ident($given:ident: $type:ty) => $field:ident: $value:expr;)*) => {$(
        $(#[$doc])*
        #[must_use]
        pub fn $name(self, $given: $type) -> Design {
            Design { $field: Some($value), ..self }
        }
    )*};
}

impl Design {
    /// A design of this kind, with its usual options.
    pub fn new(kind: DesignKind) -> Design {
        Design { kind: Some(kind), ..Design::default() }
    }

    options! {
        /// Sets a grid's levels for each range. A categorical variable takes all its values.
        with_levels(levels: u64) => levels: levels;
        /// Sets the number of points in a Latin hypercube.
        with_points(points: u64) => points: points;
        /// Asks for the smallest fraction found with at least this resolution: 4 by default.
        with_resolution(resolution: u64) => size: Size::Resolution(resolution);
        /// Asks for the fraction with this many corners, a power of two.
        with_runs(runs: u64) => size: Size::Runs(runs);
        /// Asks for the 2ᵏ⁻ᵖ fraction with this p.
        with_fraction(p: u64) => size: Size::Halvings(p);
        /// Asks for the fraction with these generators, such as `D = ABC` or `d = -a*b*c`. The
        /// letters stand for the two-level factors in order, and skip I.
        with_generators(generators: impl IntoIterator<Item = impl Into<String>>) =>
            size: Size::Generators(generators.into_iter().map(Into::into).collect());
        /// Adds the centre to a factorial or a fraction, to test for curvature. It is replicated as
        /// every point is, so once is enough.
        with_centre(centre: bool) => centre: centre;
        /// Draws a central composite design's corners inwards, which makes it rotatable. Otherwise
        /// it is face-centred. Neither leaves the bounds.
        with_inscribed(inscribed: bool) => inscribed: inscribed;
        /// Sets the metamodel's order, 1 or 2. The default is 2 if the design supports it.
        with_order(order: u64) => order: order;
        /// Sets the replications of each point exactly.
        with_replications(replications: u64) => replications: replications;
        /// Sets the replications of each point if the budget allows that many: 10 by default.
        with_most_replications(replications: u64) => most_replications: replications;
    }

    /// Keeps every replication's measures, for [`DesignPoint::observations`].
    #[must_use]
    pub fn with_observations(self, keeps_observations: bool) -> Design {
        Design { keeps_observations, ..self }
    }

    /// Takes what this design leaves unsaid from `defaults`. The options that lay out points carry
    /// over only if the kind stays the same.
    #[must_use]
    pub fn or(&self, defaults: &Design) -> Design {
        let shared = Design {
            order: self.order.or(defaults.order),
            replications: self.replications.or(defaults.replications),
            most_replications: self.most_replications.or(defaults.most_replications),
            keeps_observations: self.keeps_observations || defaults.keeps_observations,
            ..self.clone()
        };
        let kind = defaults.kind();
        let is_same = match shared.kind {
            Some(own) => own == kind,
            None => shared.layout_options().all(|(_, kinds)| kinds.contains(&kind)),
        };
        if !is_same {
            return shared;
        }
        Design {
            kind: Some(kind),
            levels: shared.levels.or(defaults.levels),
            points: shared.points.or(defaults.points),
            size: shared.size.clone().or(defaults.size.clone()),
            centre: shared.centre.or(defaults.centre),
            inscribed: shared.inscribed.or(defaults.inscribed),
            ..shared
        }
    }

    /// The kind that was asked for, or that the options imply.
    pub fn kind(&self) -> DesignKind {
        let fits = |kind: &DesignKind| self.layout_options().all(|(_, kinds)| kinds.contains(kind));
        let firsts = || self.layout_options().map(|(_, kinds)| kinds[0]);
        let named = self.kind.filter(|&kind| kind != DesignKind::Auto);
        named.or(firsts().find(fits)).or(firsts().next()).unwrap_or(DesignKind::Auto)
    }

    /// Each option that is set, with the kinds that have it.
    fn layout_options(&self) -> impl Iterator<Item = (&'static str, &'static [DesignKind])> {
        use DesignKind::{CentralComposite, Factorial, Fractional, Grid, LatinHypercube};
        let all: [(bool, _, &[DesignKind]); 5] = [
            (self.levels.is_some(), "`levels`", &[Grid]),
            (self.points.is_some(), "`points`", &[LatinHypercube]),
            (self.size.is_some(), "a fraction", &[Fractional, CentralComposite]),
            (self.inscribed.is_some(), "`inscribed`", &[CentralComposite]),
            (self.centre.is_some(), "`centre`", &[Factorial, Fractional, CentralComposite]),
        ];
        all.into_iter().filter(|option| option.0).map(|(_, name, kinds)| (name, kinds))
    }

    /// Checks the options by themselves.
    pub fn check(&self) -> Result<(), Error> {
        let kind = self.kind();
        if let Some((option, kinds)) = self.layout_options().find(|(_, all)| !all.contains(&kind)) {
            return invalid(format!(
                "{option} belongs to a `{}` design, not to `{kind}`",
                kinds[0]
            ));
        }
        let below = |option: Option<u64>, least| option.is_some_and(|given| given < least);
        invalid(match self.size {
            _ if below(self.levels, 2) => "`levels` must be 2 or more",
            _ if below(self.points, 2) => "`points` must be 2 or more",
            _ if below(self.replications, 1) || below(self.most_replications, 1) => {
                "`replications` must be 1 or more"
            }
            _ if !matches!(self.order, None | Some(1 | 2)) => "`order` must be 1 or 2",
            Some(Size::Resolution(..3)) => "`resolution` must be 3 or more",
            Some(Size::Runs(runs)) if !runs.is_power_of_two() => {
                "`runs` must be a power of two, such as 8, 16 or 32"
            }
            _ => return Ok(()),
        })
    }
}

fn invalid<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Invalid(message.into()))
}
