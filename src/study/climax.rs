//! The search for the time of the highest thermal stress, by parabolas through the peaks at the times that were solved.

/// A peak is found once its parabola rises no higher than this share of the tolerance.
const SHARE: f64 = 0.1;
/// A parabola is trusted only between neighbors that reach this share of the peak.
const NEAR: f64 = 0.7;

/// The peak stress at one time.
#[derive(Clone, Copy)]
pub struct Sounding {
    pub time: f64,
    pub stress: f64,
    /// Whether the temperatures themselves have told that it lies at a corner in time, as at the end of a pulse.
    pub is_corner: bool,
}

/// The index of the highest of some soundings.
pub fn highest(soundings: &[Sounding]) -> usize {
    (1..soundings.len()).fold(0, |best, own| if soundings[own].stress > soundings[best].stress { own } else { best })
}

/// The times at which to sound next, given the soundings so far by ascending time. There are none once the peak is found.
pub fn further_times(soundings: &[Sounding], tolerance: f64) -> Vec<f64> {
    let index = highest(soundings);
    let best = soundings[index];
    let [before, after] = [index.checked_sub(1), Some(index + 1)].map(|own| soundings.get(own?).copied());
    let is_level = |other: Sounding| other.stress > (1.0 - SHARE * tolerance) * best.stress;
    let (before, after) = match (before, after) {
        _ if best.is_corner => return Vec::new(),
        (Some(before), Some(after)) => (before, after),
        // The stress still rises at the end, or was as high from the start.
        (Some(_), None) => return Vec::new(),
        (None, Some(after)) if is_level(after) => return Vec::new(),
        (None, _) => return vec![best.time / 3.0],
    };
    let far = [before, after].into_iter().filter(|other| other.stress < NEAR * best.stress);
    let between = Vec::from_iter(far.map(|other| (other.time * best.time).sqrt()));
    // Heat spreads by ratios of times, so the parabola is one in their logarithm.
    let [(left, rise), (right, fall)] =
        [before, after].map(|own| ((own.time / best.time).ln(), own.stress - best.stress));
    let curvature = (rise / left - fall / right) / (left - right);
    let vertex = 0.5 * (left - rise / left / curvature);
    let is_short = -curvature * vertex * vertex > SHARE * tolerance * best.stress;
    if between.is_empty() { Vec::from_iter(is_short.then(|| best.time * vertex.exp())) } else { between }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_peak_before_the_first_output_is_found() {
        // t e^(1 − t) peaks with 1 at t = 1.
        let sounding = |time: f64| Sounding { time, stress: time * (1.0 - time).exp(), is_corner: false };
        let mut soundings = Vec::from_iter([5.0, 10.0].map(sounding));
        for _ in 0..8 {
            soundings.extend(further_times(&soundings, 0.01).into_iter().map(sounding));
            soundings.sort_by(|a, b| a.time.total_cmp(&b.time));
        }
        assert!(soundings[highest(&soundings)].stress > 0.998 && soundings.len() < 10);
        assert!(further_times(&soundings, 0.01).is_empty());
    }
}
