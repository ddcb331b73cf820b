//! Plots as SVG.

use super::text::{number, printable};

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 420.0;
/// The plot's area: left, right, top and bottom.
const AREA: [f64; 4] = [70.0, 510.0, 40.0, 365.0];
/// From the palette of Okabe and Ito, which color-blind readers can tell apart.
const COLORS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// A line with more points than this has no marks on them.
const MOST_MARKS: usize = 40;

/// One line of a plot.
#[derive(Clone, Debug)]
pub struct Series {
    /// Its text in the legend.
    pub label: String,
    /// Lines with the same number share a color.
    pub color: usize,
    /// Whether it is dashed, with hollow marks.
    pub dashed: bool,
    /// x and y. On logarithmic axes, a point with either not positive is left out.
    pub points: Vec<[f64; 2]>,
}

/// An axis.
struct Axis {
    is_logarithmic: bool,
    /// The values at its ends, or their logarithms.
    ends: [f64; 2],
    pixels: [f64; 2],
}

impl Axis {
    fn around(values: impl Iterator<Item = f64>, pixels: [f64; 2], is_logarithmic: bool) -> Self {
        let values = values.map(|value| if is_logarithmic { value.log10() } else { value });
        let [low, high] = values.fold([f64::MAX, f64::MIN], |[low, high], v| [low.min(v), high.max(v)]);
        let least = if is_logarithmic { 0.75 } else { (1e-3 * low.abs()).max(1e-12) };
        let margin = (0.05 * (high - low)).max(0.5 * (least - (high - low)));
        Self { is_logarithmic, ends: if low <= high { [low - margin, high + margin] } else { [0.0, 1.0] }, pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let [low, high] = self.ends;
        let [from, to] = self.pixels;
        from + (to - from) * (if self.is_logarithmic { value.log10() } else { value } - low) / (high - low)
    }

    /// Round values: every few decades on a long logarithmic axis, and 1, 2 and 5 in each on a short one.
    fn ticks(&self) -> Vec<f64> {
        let [low, high] = self.ends;
        if !self.is_logarithmic {
            let decade = 10f64.powf(((high - low) / 7.0).log10().floor());
            let step = [1.0, 2.0, 5.0].map(|digit| digit * decade).into_iter().find(|step| 7.0 * step >= high - low);
            let step = step.unwrap_or(10.0 * decade);
            return ((low / step).ceil() as i64..=(high / step).floor() as i64)
                .map(|count| count as f64 * step)
                .collect();
        }
        let leading: &[f64] = if high - low < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = ((high - low) / 8.0).ceil() as i32;
        let decades = (low.floor() as i32..=high.ceil() as i32).filter(|decade| decade % stride == 0);
        let values = decades.flat_map(|decade| leading.iter().map(move |digit| digit * 10f64.powi(decade)));
        values.filter(|value| (low..=high).contains(&value.log10())).collect()
    }
}

fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    let content = printable(content).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x='{x:.1}' y='{y:.1}' {attributes}>{content}</text>\n")
}

/// A plot with logarithmic axes, named by `labels`.
pub fn log_log(title: &str, labels: [&str; 2], series: &[Series]) -> String {
    plot(title, labels, series, true)
}

/// The same with linear axes, of which the first takes in zero.
pub fn linear(title: &str, labels: [&str; 2], series: &[Series]) -> String {
    plot(title, labels, series, false)
}

fn plot(title: &str, labels: [&str; 2], series: &[Series], is_logarithmic: bool) -> String {
    const MIDDLE: &str = "text-anchor='middle'";
    let [left, right, top, bottom] = AREA;
    let drawable = |point: &&[f64; 2]| point.iter().all(|value| (*value > 0.0 || !is_logarithmic) && value.is_finite());
    let all = || series.iter().flat_map(|line| &line.points).filter(drawable);
    let x = Axis::around(all().map(|p| p[0]).chain((!is_logarithmic).then_some(0.0)), [left, right], is_logarithmic);
    let y = Axis::around(all().map(|p| p[1]), [bottom, top], is_logarithmic);

    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT}' width='{WIDTH}' height='{HEIGHT}' \
         font-family='sans-serif' font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    // The data's own values of x are the best ticks, where there is room for them.
    let mut own: Vec<f64> = all().map(|point| point[0]).collect();
    own.sort_by(f64::total_cmp);
    own.dedup();
    let roomy = is_logarithmic && own.windows(2).all(|pair| x.place(pair[1]) - x.place(pair[0]) > 50.0);
    for (tick, at) in (if roomy { own } else { x.ticks() }).into_iter().map(|tick| (tick, x.place(tick))) {
        svg += &format!("<path d='M{at:.1} {top}V{bottom}' stroke='#ddd'/>\n");
        svg += &text(at, bottom + 18.0, MIDDLE, &number(tick));
    }
    for (tick, at) in y.ticks().into_iter().map(|tick| (tick, y.place(tick))) {
        svg += &format!("<path d='M{left} {at:.1}H{right}' stroke='#ddd'/>\n");
        svg += &text(
            left - 6.0,
            at + 4.0,
            "text-anchor='end'",
            &if is_logarithmic { format!("{tick:.0e}") } else { number(tick) },
        );
    }
    svg += &format!("<path d='M{left} {top}H{right}V{bottom}H{left}z' fill='none' stroke='#444'/>\n");
    svg += &text(0.5 * (left + right), 25.0, &format!("{MIDDLE} font-size='15'"), title);
    svg += &text(0.5 * (left + right), HEIGHT - 14.0, MIDDLE, labels[0]);
    svg += &text(-0.5 * (top + bottom), 18.0, &format!("{MIDDLE} transform='rotate(-90)'"), labels[1]);

    for (index, line) in series.iter().enumerate() {
        let color = COLORS[line.color % COLORS.len()];
        let (dashes, fill) = if line.dashed { ("5 4", "white") } else { ("none", color) };
        let stroke = |points: &[[f64; 2]], marks: &[[f64; 2]]| {
            let path: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            let marks = marks.iter().map(|[x, y]| format!("<circle cx='{x:.1}' cy='{y:.1}' r='3.5' fill='{fill}'/>"));
            format!(
                "<g stroke='{color}' stroke-width='1.6'><polyline points='{}' fill='none' stroke-dasharray='{dashes}'/>{}</g>\n",
                path.join(" "),
                marks.collect::<String>()
            )
        };
        let points: Vec<_> = line.points.iter().filter(drawable).map(|p| [x.place(p[0]), y.place(p[1])]).collect();
        let row = top + 10.0 + 20.0 * index as f64;
        svg += &stroke(&points, if points.len() <= MOST_MARKS { &points } else { &[] });
        svg += &stroke(&[[right + 10.0, row], [right + 42.0, row]], &[[right + 26.0, row]]);
        svg += &text(right + 48.0, row + 4.0, "", &line.label);
    }
    svg + "</svg>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_logarithmic_and_has_round_ticks() {
        let axis = Axis::around([4.0, 64.0].into_iter(), [0.0, 100.0], true);
        assert!((axis.place(16.0) - 50.0).abs() < 1e-12);
        assert_eq!(axis.ticks(), [5.0, 10.0, 20.0, 50.0]);
        assert!((2..=9).contains(&Axis::around([1e-15, 1.0].into_iter(), [0.0, 1.0], true).ticks().len()));
    }

    #[test]
    fn names_stay_text_and_impossible_points_are_left_out() {
        let points = vec![[4.0, 0.0], [8.0, 1e-3], [16.0, f64::NAN]];
        let svg = log_log("<b>&", ["x", "y"], &[Series { label: "a".into(), color: 0, dashed: false, points }]);
        assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("NaN") && !svg.contains("inf"));
        assert_eq!(svg.matches("<circle").count(), 2);
        assert!(!log_log("", ["", ""], &[]).contains("NaN"));
    }
}
