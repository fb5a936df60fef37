//! Functions of one variable, and keyframed growth along them (Galbraith, Prusinkiewicz and
//! Davidson, "Goal Oriented Animation of Plant Development", section 4).

use glam::{DVec2, DVec3};
use splines::{Interpolation, Spline};

use crate::schema::{choice, record};

/// A function with one y for each x. It holds its end values outside its range.
#[derive(Clone, Debug)]
pub enum Curve {
    /// The control points of a clamped uniform cubic B-spline: four or more, with x never falling.
    BSpline(Vec<DVec2>),
    /// A B-spline as cpfg evaluates it: x is clamped to 0..1, and found only to within 0.001.
    Bisected(Vec<DVec2>),
    /// One spline for each span between two keys, with the x at which the span starts.
    Keys(Vec<(f64, Spline<f64, f64>)>),
    /// Straight lines through values evenly spaced from 0 to 1.
    Table(Vec<f64>),
}

record! {
    /// A point of a keyed curve, and how the curve goes on from it.
    #[derive(Clone, Copy, Debug)]
    pub struct CurveKey {
        /// The input, which rises from each key to the next.
        pub x: f64,
        /// The curve's value there.
        pub y: f64,
        /// How the curve goes on to the next key.
        #[field(default = "Linear")]
        pub then: Span,
    }
}

choice! {
    /// A [curve](scenes.md#curve) has one y for each x, and holds its end values outside its range.
    #[derive(Debug)]
    pub enum Shape {
        /// The control points `(x, y)` of a cubic B-spline that starts and ends on its end points.
        #[field(min_items = 4)]
        BSpline(Vec<[f64; 2]>),
        /// The points that the curve goes through.
        #[field(min_items = 2)]
        Keys(Vec<CurveKey>),
        /// A straight line from (0, 0) to (1, 1).
        Linear,
        /// The curve of `curves/sigmoid.ron`, from (0, 0) to (1, 1).
        Sigmoid,
        /// The curve of `curves/ease.ron`, from (0, 0) to (1, 1).
        Ease,
        /// The curve of `curves/overshoot.ron`, from (0, 0) to (1, 1).
        Overshoot,
    }

    /// How a keyed curve goes from one key to the next.
    #[derive(Clone, Copy, Debug)]
    pub enum Span {
        /// It holds its value, and jumps at the next key.
        Step,
        /// It is straight.
        Linear,
        /// It follows half a cosine wave, and so is level at both keys.
        Cosine,
        /// It is a Catmull-Rom spline through the keys around it.
        CatmullRom,
        /// It has these two control values, at a third and at two thirds of the span.
        Bezier(f64, f64),
    }
}

impl Curve {
    /// A curve through one or more keys, in rising order of x.
    pub fn keyed(keys: &[CurveKey]) -> Self {
        // Catmull-Rom needs a key beyond each end, so the end spans are mirrored.
        let beyond = |end: &CurveKey, inner: &CurveKey| CurveKey {
            x: 2.0 * end.x - inner.x,
            y: 2.0 * end.y - inner.y,
            ..*end
        };
        let key = |key: &CurveKey, interpolation| splines::Key::new(key.x, key.y, interpolation);
        let span = |(index, from): (usize, &CurveKey)| {
            let Some(to) = keys.get(index + 1) else {
                return (from.x, Spline::from_vec(vec![key(from, Interpolation::Linear)]));
            };
            let pair = |first, second| vec![key(from, first), key(to, second)];
            let own = match from.then {
                Span::Step => pair(Interpolation::Step(1.0), Interpolation::Linear),
                Span::Linear => pair(Interpolation::Linear, Interpolation::Linear),
                Span::Cosine => pair(Interpolation::Cosine, Interpolation::Linear),
                Span::Bezier(out, into) => pair(
                    Interpolation::StrokeBezier(out, out),
                    Interpolation::StrokeBezier(into, into),
                ),
                Span::CatmullRom => {
                    let before = index.checked_sub(1).map_or(beyond(from, to), |index| keys[index]);
                    let after = keys.get(index + 2).copied().unwrap_or(beyond(to, from));
                    [&before, from, to, &after]
                        .map(|point| key(point, Interpolation::CatmullRom))
                        .to_vec()
                }
            };
            (from.x, Spline::from_vec(own))
        };
        Self::Keys(keys.iter().enumerate().map(span).collect())
    }

    /// Straight lines through one or more points, in rising order of x.
    pub fn straight(points: &[(f64, f64)]) -> Self {
        let key = |&(x, y): &(f64, f64)| CurveKey { x, y, then: Span::Linear };
        Self::keyed(&points.iter().map(key).collect::<Vec<_>>())
    }

    /// A smooth curve through the points, which is level at both ends and never overshoots (Fritsch and Butland,
    /// "A Method for Constructing Local Monotone Piecewise Cubic Interpolants").
    pub fn eased(points: &[(f64, f64)]) -> Self {
        let mut slopes = vec![0.0; points.len()];
        for (index, [a, b, c]) in points.array_windows().enumerate() {
            let [before, after] = [(b.1 - a.1) / (b.0 - a.0), (c.1 - b.1) / (c.0 - b.0)];
            if before * after > 0.0 {
                let weight = (1.0 + (c.0 - b.0) / (c.0 - a.0)) / 3.0;
                slopes[index + 1] = (weight / before + (1.0 - weight) / after).recip();
            }
        }
        let key = |(index, &(x, y)): (usize, &(f64, f64))| {
            let then = match points.get(index + 1) {
                Some(&(next_x, next_y)) if next_y != y => {
                    let third = (next_x - x) / 3.0;
                    Span::Bezier(y + slopes[index] * third, next_y - slopes[index + 1] * third)
                }
                // A hold is exact, which a blend of equal values is not.
                _ => Span::Step,
            };
            CurveKey { x, y, then }
        };
        Self::keyed(&points.iter().enumerate().map(key).collect::<Vec<_>>())
    }

    pub fn at(&self, x: f64) -> f64 {
        match self {
            Self::Keys(spans) => {
                let (start, spline) =
                    &spans[spans.partition_point(|&(start, _)| start <= x).max(1) - 1];
                spline.clamped_sample(x.max(*start)).unwrap_or(f64::NAN)
            }
            Self::Table(values) => {
                let at = x.clamp(0.0, 1.0) * (values.len() - 1) as f64;
                let before = (at as usize).min(values.len() - 2);
                values[before] + (values[before + 1] - values[before]) * (at - before as f64)
            }
            Self::BSpline(points) => b_spline_at(points, x),
            Self::Bisected(points) => bisect(points, x.clamp(0.0, 1.0)),
        }
    }

    /// The stretch of x over which it changes.
    pub fn range(&self) -> [f64; 2] {
        match self {
            Self::BSpline(points) => [points[0].x, points[points.len() - 1].x],
            Self::Keys(spans) => [spans[0].0, spans[spans.len() - 1].0],
            Self::Bisected(_) | Self::Table(_) => [0.0, 1.0],
        }
    }

    /// Straight lines through this many of its values, evenly spaced from 0 to 1.
    pub fn tabulated(&self, samples: usize) -> Self {
        Self::Table((0..samples).map(|k| self.at(k as f64 / (samples - 1) as f64)).collect())
    }
}

/// The point at `t`, from 0 to 1, of a clamped uniform cubic B-spline, by de Boor's algorithm.
fn b_spline_point(points: &[DVec2], t: f64) -> DVec2 {
    let spans = points.len() - 3;
    let u = t * spans as f64;
    let span = (u as usize).min(spans - 1);
    let knot = |k: usize| k.saturating_sub(3).min(spans) as f64;
    let mut blend: [DVec2; 4] = std::array::from_fn(|k| points[span + k]);
    for level in 1..=3 {
        for k in (level..=3).rev() {
            let (low, high) = (knot(span + k), knot(span + k + 4 - level));
            blend[k] = blend[k - 1].lerp(blend[k], (u - low) / (high - low));
        }
    }
    blend[3]
}

/// A guess at a spline's parameter, and by how much its x misses the one sought.
#[derive(Clone, Copy)]
struct Guess {
    t: f64,
    miss: f64,
}

/// The y of a B-spline at `x`. Solves for the parameter by false position, with the Illinois rule so
/// that neither end of the bracket sticks.
fn b_spline_at(points: &[DVec2], x: f64) -> f64 {
    const MAX_ITERATIONS: usize = 60;
    /// How closely x is met, as a share of the curve's range.
    const TOLERANCE: f64 = 1e-10;

    let first = points[0];
    let last = points[points.len() - 1];
    if x <= first.x {
        return first.y;
    }
    if x >= last.x {
        return last.y;
    }
    let mut kept = Guess { t: 0.0, miss: first.x - x };
    let mut latest = Guess { t: 1.0, miss: last.x - x };
    let mut point = first;
    for _ in 0..MAX_ITERATIONS {
        let t = (kept.t * latest.miss - latest.t * kept.miss) / (latest.miss - kept.miss);
        point = b_spline_point(points, t.clamp(0.0, 1.0));
        let miss = point.x - x;
        if miss.abs() <= TOLERANCE * (last.x - first.x) {
            break;
        }
        if miss * latest.miss < 0.0 {
            kept = latest;
        } else {
            kept.miss /= 2.0;
        }
        latest = Guess { t, miss };
    }
    point.y
}

/// The y of a B-spline at `x`, by bisection to cpfg's own tolerance.
fn bisect(points: &[DVec2], x: f64) -> f64 {
    const TOLERANCE: f64 = 0.001;
    /// Ends the search where the curve never comes near `x`.
    const MIN_INTERVAL: f64 = 1e-9;

    let (mut low, mut high) = (0.0, 1.0);
    loop {
        let middle = f64::midpoint(low, high);
        let point = b_spline_point(points, middle);
        if (point.x - x).abs() <= TOLERANCE || high - low < MIN_INTERVAL {
            return point.y;
        }
        if point.x < x {
            low = middle;
        } else {
            high = middle;
        }
    }
}

/// A curve in space, parameterised by arc length.
#[derive(Clone, Debug)]
pub struct Path {
    points: Vec<DVec3>,
    pub length: f64,
}

impl Path {
    /// The number of straight pieces of equal length that a path is stored as.
    const SPANS: usize = 384;
    /// The number of straight pieces into which each span of a spline is cut to measure its length.
    const SAMPLES_PER_SPAN: u32 = 32;

    /// The unclamped uniform cubic B-spline of four or more points.
    pub fn b_spline(control: &[DVec3]) -> Self {
        let span = |&[a, b, c, d]: &[DVec3; 4]| {
            (0..=Self::SAMPLES_PER_SPAN).map(move |sample| {
                let t = f64::from(sample) / f64::from(Self::SAMPLES_PER_SPAN);
                let s = 1.0 - t;
                let inner = |t: f64| 4.0 - 3.0 * t * t * (2.0 - t);
                (a * s.powi(3) + b * inner(t) + c * inner(s) + d * t.powi(3)) / 6.0
            })
        };
        let fine: Vec<DVec3> = control.array_windows().flat_map(span).collect();
        let mut distances = vec![0.0];
        let mut length = 0.0;
        for [a, b] in fine.array_windows() {
            length += a.distance(*b);
            distances.push(length);
        }
        let point = |k: usize| {
            let wanted = length * k as f64 / Self::SPANS as f64;
            let next =
                distances.partition_point(|&distance| distance < wanted).clamp(1, fine.len() - 1);
            fine[next - 1].move_towards(fine[next], wanted - distances[next - 1])
        };
        Self { points: (0..=Self::SPANS).map(point).collect(), length }
    }

    /// Points evenly spaced along the path.
    pub fn points(&self) -> &[DVec3] {
        &self.points
    }

    /// The point at this share of the path's length.
    pub fn at(&self, share: f64) -> DVec3 {
        let at = share.clamp(0.0, 1.0) * Self::SPANS as f64;
        self.points[at as usize].lerp(self.points[(at as usize + 1).min(Self::SPANS)], at.fract())
    }
}

/// The change of one attribute from its initial to its final value, over a stretch of time.
#[derive(Clone, Copy, Debug)]
pub struct Keyframe {
    pub initial: f64,
    pub last: f64,
    pub start: f64,
    pub duration: f64,
}

impl Keyframe {
    /// The value at `time`. `rate` maps the share of the time gone to the share of the change made.
    pub fn at(&self, time: f64, rate: &Curve) -> f64 {
        if time >= self.start + self.duration {
            self.last
        } else if time <= self.start {
            self.initial
        } else {
            self.initial + rate.at((time - self.start) / self.duration) * (self.last - self.initial)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With four points the spline is a Bezier curve; these make it 3x^2 - 2x^3.
    fn smoothstep() -> Curve {
        let points = [(0.0, 0.0), (1.0 / 3.0, 0.0), (2.0 / 3.0, 1.0), (1.0, 1.0)];
        Curve::BSpline(points.map(DVec2::from).to_vec())
    }

    #[test]
    fn a_b_spline_matches_its_polynomial() {
        for x in (0..=20).map(|k| f64::from(k) / 20.0) {
            assert!((smoothstep().at(x) - x * x * (3.0 - 2.0 * x)).abs() < 1e-8);
        }
        assert_eq!((smoothstep().at(-3.0), smoothstep().at(3.0)), (0.0, 1.0));
    }

    #[test]
    fn unevenly_spaced_points_on_a_line_give_that_line() {
        let points = [0.0, 0.0, 0.01, 0.02, 0.9, 1.0, 1.0].map(|x| DVec2::new(x, 2.0 * x + 1.0));
        let curve = Curve::BSpline(points.to_vec());
        for x in (0..=200).map(|k| f64::from(k) / 200.0) {
            assert!((curve.at(x) - (2.0 * x + 1.0)).abs() < 1e-8, "{x}");
        }
    }

    #[test]
    fn keys_follow_their_spans() {
        let keys = [(0.0, 0.0, Span::Linear), (1.0, 2.0, Span::Step), (2.0, 4.0, Span::Cosine)];
        let mut keys = keys.map(|(x, y, then)| CurveKey { x, y, then }).to_vec();
        keys.push(CurveKey { x: 5.0, y: 8.0, then: Span::Linear });
        let curve = Curve::keyed(&keys);
        for (x, y) in [(-1.0, 0.0), (0.25, 0.5), (1.9, 2.0), (3.0, 5.0), (9.0, 8.0)] {
            assert!((curve.at(x) - y).abs() < 1e-9, "{x}");
        }
    }

    #[test]
    fn smooth_keys_match_their_polynomials_in_every_span() {
        let through = |then, ys: &[f64]| {
            Curve::keyed(
                &ys.iter()
                    .zip(0..)
                    .map(|(&y, x)| CurveKey { x: x.into(), y, then })
                    .collect::<Vec<_>>(),
            )
        };
        // Catmull-Rom is exact for a parabola where it has neighbours, and for a line everywhere.
        assert!((through(Span::CatmullRom, &[0.0, 1.0, 4.0, 9.0]).at(1.5) - 2.25).abs() < 1e-9);
        for x in [0.0, 0.3, 1.0, 1.5, 2.9, 3.0] {
            assert!(
                (through(Span::CatmullRom, &[1.0, 3.0, 5.0, 7.0]).at(x) - (1.0 + 2.0 * x)).abs()
                    < 1e-9,
                "{x}"
            );
            assert!(
                (through(Span::Bezier(0.0, 1.0), &[0.0, 1.0]).at(x) - smoothstep().at(x)).abs()
                    < 1e-8,
                "{x}"
            );
        }
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded(200))]
        #[test]
        fn an_eased_curve_meets_its_keys_with_no_kink_and_never_turns_back(
            steps in proptest::collection::vec((1.0..40.0, -5.0..20.0f64), 1..7),
        ) {
            let mut points = vec![(0.0, 0.0)];
            for (run, rise) in steps {
                let (x, y) = points[points.len() - 1];
                points.push((x + run, y + rise.max(0.0)));
            }
            let curve = Curve::eased(&points);
            for &(x, y) in &points {
                assert_eq!(curve.at(x), y);
                assert!((curve.at(x + 1e-5) + curve.at(x - 1e-5) - 2.0 * y).abs() < 1e-7);
            }
            for x in (0..2500).map(|part| f64::from(part) / 10.0) {
                assert!(curve.at(x + 0.1) >= curve.at(x) - 1e-12);
            }
        }
    }

    #[test]
    fn a_keyframe_holds_before_and_after_and_a_zero_duration_is_a_step() {
        let key = Keyframe { initial: 1.0, last: 5.0, start: 2.0, duration: 4.0 };
        for (time, value) in [(0.0, 1.0), (3.0, 1.625), (4.0, 3.0), (7.0, 5.0)] {
            assert!((key.at(time, &smoothstep()) - value).abs() < 1e-8);
        }
        let step = Keyframe { duration: 0.0, ..key };
        assert_eq!((step.at(1.99, &smoothstep()), step.at(2.0, &smoothstep())), (1.0, 5.0));
    }
}
