//! Shares a level's triangles among its plants.

use super::cluster::{CARD_TRIANGLES, Cluster};
use super::source::Source;
use crate::random::Key;

/// With fewer triangles than this, a plant looks better as a billboard.
const MIN_CLOUD: usize = 60;
/// A plant's claim is its cover to this power, so a small one gets more for its size than a large one.
const CLAIM_EXPONENT: f32 = 0.7;
/// The triangles for a unit of claim are sought between 2 to these powers, in so many halvings.
const EXPONENTS: [f32; 2] = [-60.0, 80.0];
const HALVINGS: usize = 24;
const MIN_CARDS: usize = 2;
const MAX_WIDENING: f32 = 1.5;

/// How the plants of one shape are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Whole,
    /// As wood and cards, within so many triangles.
    Cloud(usize),
    /// Only the share `kept` of them is drawn.
    Billboard {
        cards: usize,
        is_backed: bool,
        kept: f32,
    },
}

impl Form {
    /// The factor on the width of the plants that are drawn, which makes up for some of those that are not.
    pub fn widening(self) -> f32 {
        match self {
            Self::Billboard { kept, .. } => kept.recip().clamp(1.0, MAX_WIDENING),
            _ => 1.0,
        }
    }

    pub fn shows(self, id: u64) -> bool {
        match self {
            Self::Billboard { kept, .. } => (Key(0).with(id).unit() as f32) < kept || kept >= 1.0,
            _ => true,
        }
    }
}

struct Claim<'a> {
    source: &'a Source<'a>,
    weight: f32,
    /// The triangles of the whole plant, and the cards of its billboard.
    whole: usize,
    cards: usize,
}

impl Claim<'_> {
    /// Its form when a unit of claim gets 2 to this power of triangles, and the most that one plant then takes.
    fn form(&self, exponent: f32, is_last: bool) -> (Form, usize) {
        let share = self.weight * exponent.exp2();
        let triangles = share as usize;
        if !is_last && triangles >= self.whole {
            return (Form::Whole, self.whole);
        }
        if !is_last && triangles >= MIN_CLOUD {
            return (Form::Cloud(triangles), triangles);
        }
        let cards = (triangles / CARD_TRIANGLES).clamp(MIN_CARDS, self.cards);
        let of_fronts = CARD_TRIANGLES * cards;
        let is_backed = is_last && triangles >= 2 * of_fronts;
        let form = Form::Billboard { cards, is_backed, kept: share / of_fronts as f32 };
        (form, if is_backed { 2 * of_fronts } else { of_fronts })
    }

    fn count_triangles(&self, exponent: f32, is_last: bool) -> usize {
        let (form, each) = self.form(exponent, is_last);
        each.saturating_mul(
            self.source.shape.copies.iter().filter(|copy| form.shows(copy.id)).count(),
        )
    }
}

/// The form of each source. At the last level all are billboards.
pub fn share(
    sources: &[Source],
    billboards: &[Cluster],
    triangles: usize,
    is_last: bool,
) -> Vec<Form> {
    let mut claims = Vec::new();
    for (source, billboard) in sources.iter().zip(billboards) {
        let copies = &source.shape.copies;
        let scale = copies.iter().map(|copy| f64::from(copy.scale.x * copy.scale.y)).sum::<f64>();
        let cover = source.whole.cover() * (scale / copies.len() as f64) as f32;
        let whole = (0..source.pieces.len()).map(|it| source.count_triangles(it as u32)).sum();
        claims.push(Claim {
            source,
            weight: cover.powf(CLAIM_EXPONENT),
            whole,
            cards: billboard.layout.planes().len(),
        });
    }
    let [mut fitting, mut too_many] = EXPONENTS;
    for _ in 0..HALVINGS {
        let exponent = fitting.midpoint(too_many);
        let counts = claims.iter().map(|claim| claim.count_triangles(exponent, is_last));
        if counts.fold(0, usize::saturating_add) <= triangles {
            fitting = exponent;
        } else {
            too_many = exponent;
        }
    }
    claims.iter().map(|claim| claim.form(fitting, is_last).0).collect()
}
