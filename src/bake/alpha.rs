//! Turns the share of each texel that is covered into an alpha that cuts out as much, at every mipmap level.

use crate::random::Key;

/// An engine draws what has at least this alpha.
const CUTOFF: f32 = 0.5;
/// No alpha is nearer to that than this, so that rounding moves none across it.
const CLEARANCE: f32 = 0.02;
/// The mipmap levels that are cared for, after the full one.
pub const MIPMAPS: usize = 4;
/// Partly covered texels vary by this much at random, so that a haze of needles thins rather than vanishes.
const DITHER: f32 = 0.25;
/// From the threshold to a full or an empty texel, alpha takes this share of the way.
const SOFTNESS: f32 = 0.7;
const HALVINGS: usize = 7;
/// The strengths of [`Alpha::biased`] that are tried. Any lower would let the smallest mipmaps vanish.
const BIASES: [f32; 10] = [0.0, 0.3, 0.6, 1.0, 1.5, 2.2, 3.5, 6.0, -0.2, -0.4];

/// A picture whose sides are multiples of 2 to the power of [`MIPMAPS`].
#[derive(Clone)]
pub struct Alpha {
    pub width: usize,
    pub values: Vec<f32>,
}

impl Alpha {
    pub fn cutting_out(coverage: &Self) -> Self {
        let wanted = coverage.values.iter().sum::<f32>() / coverage.values.len() as f32;
        let mut dithered = coverage.clone();
        for (value, index) in dithered.values.iter_mut().zip(0..) {
            if *value > 0.0 && *value < 1.0 {
                *value *= 1.0 + 2.0 * DITHER * (Key(0).with(index).unit() as f32 - 0.5);
            }
        }
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..HALVINGS {
            let threshold = f32::midpoint(low, high);
            if dithered.about(threshold).cover() > wanted {
                low = threshold;
            } else {
                high = threshold;
            }
        }
        let sharp = dithered.about(low.midpoint(high));

        let freedom = sharp.freedom();
        let error = |bias: f32| {
            let mipmaps =
                std::iter::successors(Some(sharp.biased(&freedom, bias).halved()), |it| {
                    (it.width > sharp.width >> MIPMAPS).then(|| it.halved())
                });
            mipmaps.map(|mipmap| (mipmap.cover() - wanted).powi(2)).sum::<f32>()
        };
        let errors = BIASES.into_iter().map(|bias| (bias, error(bias)));
        let best = errors.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0.0, |best| best.0);
        sharp.biased(&freedom, best)
    }

    fn height(&self) -> usize {
        self.values.len() / self.width
    }

    /// A copy in which `threshold` has become the cutoff.
    fn about(&self, threshold: f32) -> Self {
        let alpha = |&value: &f32| {
            let room = if value > threshold { 1.0 - threshold } else { threshold };
            let share = ((value - threshold) / (SOFTNESS * room)).clamp(-1.0, 1.0);
            CUTOFF + (CUTOFF * share.abs()).max(CLEARANCE).copysign(share)
        };
        Self { width: self.width, values: self.values.iter().map(alpha).collect() }
    }

    /// The share that is drawn when texels are blended, from four points between each four of them.
    fn cover(&self) -> f32 {
        let mut drawn = 0;
        let rows = || self.values.chunks(self.width);
        for (lower, upper) in rows().zip(rows().skip(1)) {
            for (lower, upper) in lower.windows(2).zip(upper.windows(2)) {
                for (near, far) in [(lower, upper), (upper, lower)] {
                    let [left, right] = [0, 1].map(|k| 0.75 * near[k] + 0.25 * far[k]);
                    drawn += usize::from(0.75 * left + 0.25 * right >= CUTOFF);
                    drawn += usize::from(0.25 * left + 0.75 * right >= CUTOFF);
                }
            }
        }
        drawn as f32 / (4 * self.values.len()) as f32
    }

    fn halved(&self) -> Self {
        let mut values = Vec::with_capacity(self.values.len() / 4);
        for rows in self.values.chunks(2 * self.width) {
            let (lower, upper) = rows.split_at(self.width);
            let blocks = lower.chunks(2).zip(upper.chunks(2));
            values.extend(blocks.map(|(a, b)| (a[0] + a[1] + b[0] + b[1]) / 4.0));
        }
        Self { width: self.width / 2, values }
    }

    /// For each texel whose neighbours are all on its own side of the cutoff, the mean alpha around it. Those
    /// texels can move toward the cutoff without moving any edge of the full picture.
    fn freedom(&self) -> Vec<Option<f32>> {
        let blurred = self.halved().halved().halved();
        let block = self.width / blurred.width;
        let (width, height) = (self.width, self.height());
        let is_drawn = |x: usize, y: usize| self.values[y * width + x] >= CUTOFF;
        let mut freedom = vec![None; self.values.len()];
        for y in 1..height - 1 {
            for x in 1..width - 1 {
                let around = [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)];
                if around.into_iter().all(|(column, row)| is_drawn(column, row) == is_drawn(x, y)) {
                    freedom[y * width + x] =
                        Some(blurred.values[y / block * blurred.width + x / block]);
                }
            }
        }
        freedom
    }

    /// Averaging thins out sparse leaves and fills in dense ones. Against the first, a bias above 0 raises the
    /// holes among leaves, and against the second, one below 0 lowers the leaves.
    fn biased(&self, freedom: &[Option<f32>], bias: f32) -> Self {
        let alpha = |(&value, density): (&f32, &Option<f32>)| match density {
            Some(density) if value < CUTOFF => value.max(bias * density).min(CUTOFF - CLEARANCE),
            Some(_) => value.min(1.0 + CUTOFF * bias),
            None => value,
        };
        Self { width: self.width, values: self.values.iter().zip(freedom).map(alpha).collect() }
    }
}
