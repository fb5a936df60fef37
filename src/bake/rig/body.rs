//! The rigid motion that follows some rods best, by least squares. That is the motion of a body with their momentum,
//! if each has its area for a mass, gathered about its tip. So all that is needed of them is sums.

use std::ops::{Add, Sub};

use glam::{DMat3, DQuat, DVec3, Quat};

use super::rod::{Move, Rod};

/// In square metres. A rod of no size still counts for this much.
const LEAST_AREA: f64 = 1e-10;
/// A sum that is taken from another keeps about this share of that as rounding.
const ROUNDING: f64 = 1e-12;

/// Sums over rods. This and a momentum are taken about an origin near them.
#[derive(Clone, Copy)]
pub struct Mass {
    pub total: f64,
    moment: DVec3,
    inertia: DMat3,
}

#[derive(Clone, Copy, Default)]
pub struct Momentum {
    linear: DVec3,
    angular: DVec3,
}

pub struct Body {
    pub centre: DVec3,
    mass: f64,
    inverse_inertia: DMat3,
}

/// Its mass, and its inertia about its own tip.
fn weigh(rod: &Rod) -> (f64, f64) {
    let mass = f64::from(rod.area).max(LEAST_AREA);
    (mass, mass * f64::from(rod.base.distance_squared(rod.tip) / 4.0).max(LEAST_AREA))
}

/// The inertia of a unit of mass at this offset.
fn point_inertia(at: DVec3) -> DMat3 {
    DMat3::IDENTITY * at.length_squared() - DMat3::from_cols(at * at.x, at * at.y, at * at.z)
}

/// The radians of a small turn, along its axis.
fn radians(turn: DQuat) -> DVec3 {
    turn.xyz() * 2f64.copysign(turn.w)
}

impl Mass {
    pub const NONE: Self = Self { total: 0.0, moment: DVec3::ZERO, inertia: DMat3::ZERO };

    pub fn of(rod: &Rod, origin: DVec3) -> Self {
        let ((total, own), at) = (weigh(rod), rod.tip.as_dvec3() - origin);
        let inertia = point_inertia(at) * total + DMat3::IDENTITY * own;
        Self { total, moment: at * total, inertia }
    }

    /// It is a part of the `whole`, or all of it.
    pub fn body(self, whole: &Self) -> Body {
        let mass = self.total.max(0.0) + ROUNDING * whole.total;
        let centre = self.moment / mass;
        let slack = DMat3::IDENTITY * (ROUNDING * whole.inertia.diagonal().element_sum());
        let inertia = self.inertia - point_inertia(centre) * mass + slack;
        Body { centre, mass, inverse_inertia: inertia.inverse() }
    }
}

impl Momentum {
    pub fn of(rod: &Rod, moved: &Move, origin: DVec3) -> Self {
        let (mass, own) = weigh(rod);
        let linear = moved.shift.as_dvec3() * mass;
        let lever = rod.tip.as_dvec3() - origin;
        Self { linear, angular: lever.cross(linear) + radians(moved.turn.as_dquat()) * own }
    }
}

impl Body {
    /// The part of the rods' squared moves that a small rigid motion accounts for.
    pub fn explained(&self, momentum: Momentum) -> f64 {
        let angular = momentum.angular - self.centre.cross(momentum.linear);
        momentum.linear.length_squared() / self.mass + angular.dot(self.inverse_inertia * angular)
    }

    /// The shift of its centre and its turn, however large. The `origin` is that of its mass.
    pub fn follow<'a>(
        &self,
        rods: impl Iterator<Item = (&'a Rod, &'a Move)> + Clone,
        origin: DVec3,
    ) -> (DVec3, Quat) {
        /// Each of Gauss and Newton's steps takes what is left of the turn to be small.
        const STEPS: usize = 4;
        let pulls = rods.clone().map(|(rod, moved)| moved.shift.as_dvec3() * weigh(rod).0);
        let shift = pulls.sum::<DVec3>() / self.mass;
        let mut turn = DQuat::IDENTITY;
        for _ in 0..STEPS {
            let torque = |(rod, moved): (&Rod, &Move)| {
                let ((mass, own), lever) = (weigh(rod), rod.tip.as_dvec3() - origin - self.centre);
                let wanted = turn.conjugate() * (lever + moved.shift.as_dvec3() - shift);
                lever.cross(wanted) * mass + radians(turn.conjugate() * moved.turn.as_dquat()) * own
            };
            let step = self.inverse_inertia * rods.clone().map(torque).sum::<DVec3>();
            turn = (turn * DQuat::from_scaled_axis(step.clamp_length_max(1.0))).normalize();
        }
        (shift, turn.as_quat())
    }
}

impl Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            total: self.total + other.total,
            moment: self.moment + other.moment,
            inertia: self.inertia + other.inertia,
        }
    }
}

impl Sub for Mass {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { total: -other.total, moment: -other.moment, inertia: -other.inertia }
    }
}

impl Add for Momentum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl Sub for Momentum {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { linear: self.linear - other.linear, angular: self.angular - other.angular }
    }
}
