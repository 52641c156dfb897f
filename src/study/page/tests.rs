use super::{Marks, html};
use crate::statistics::Estimate;
use crate::study::keys::Keys;
use crate::study::plan::{Factor, Plan};
use crate::study::summary::{Row, Summary};

/// Of the results `cost` and `wait` in these combinations. Every seventh has only one replication.
fn page(factors: &[(&str, &str)], combinations: impl IntoIterator<Item = usize>, marks: &Marks) -> String {
    let factor = |&(name, values): &(&str, &str)| Factor {
        name: name.to_owned(),
        values: values.split(',').map(String::from).collect(),
    };
    let factors = factors.iter().map(factor).collect();
    let plan = Plan {
        script: "s.scm".to_owned(),
        factors,
        replications: 3,
        seed: 1,
        options: Vec::new(),
        question: None,
        unlisted: None,
    };
    let mut rows = Vec::new();
    for combination in combinations {
        let mean = (combination % 101) as f64;
        let sample = if combination % 7 == 0 { vec![mean] } else { vec![mean - 0.2, mean, mean + 0.2] };
        let estimate = Estimate::of(&sample).unwrap();
        rows.extend(["cost", "wait"].map(|result| Row { combination, result, estimate }));
    }
    html(&Keys::of(&plan), &Summary { results: vec!["cost", "wait"], rows, omissions: Vec::new() }, marks)
}

/// How many panels, lines and bands the first result has.
fn counts(page: &str) -> [usize; 3] {
    ["<svg", "class=\"line\"", "class=\"band\""].map(|it| page.split("<h2>").nth(1).unwrap().matches(it).count())
}

#[test]
fn a_numeric_parameter_is_the_axis_a_second_gives_lines_and_a_third_panels() {
    let factors = [("rule", "a,b"), ("load", "1/2,0.1,0.9")];
    let two = page(&factors, 1..=6, &Marks::default());
    assert_eq!(counts(&two), [1, 2, 2]);
    assert!(two.contains(">load</text>") && two.contains("rule = b</span>"));
    let line = two.split("\" fill=\"none\" class=\"line\"").next().unwrap().rsplit('M').next().unwrap();
    let number = |text: &str| text.parse::<f64>().unwrap();
    let points: Vec<_> =
        line.split('L').map(|it| it.split_once(' ').unwrap()).map(|(x, y)| (number(x), number(y))).collect();
    assert!((points[1].0 - points[0].0.midpoint(points[2].0)).abs() < 0.1, "{points:?}");
    assert!(points[2].1 < points[0].1 && points[0].1 < points[1].1, "the means are 2, 1 and 3: {points:?}");

    let three = page(&[factors[0], factors[1], ("size", "s,l")], 1..=12, &Marks::default());
    assert_eq!(counts(&three)[..2], [2, 4]);
    assert!(three.contains(">size = l</figcaption>"));
}

#[test]
fn a_line_breaks_at_a_missing_mean_and_a_band_at_a_missing_interval() {
    assert_eq!(counts(&page(&[("rule", "a,b"), ("n", "1,2,3")], [1, 3, 4, 5, 6], &Marks::default())), [1, 3, 1]);
    assert_eq!(counts(&page(&[("n", "1,2,3,4,5,6,7,8,9")], 1..=9, &Marks::default())), [1, 1, 2]);
}

#[test]
fn choices_are_ranked() {
    let ranked = page(&[("rule", "a,b,2")], 1..=3, &Marks::default());
    assert!(counts(&ranked) == [1, 0, 0] && ranked.contains(">rule = 2</text>"));
}

#[test]
fn the_points_of_a_search_are_not_joined_and_the_best_is_never_thinned_away() {
    let values = (0..1000).map(|value| value.to_string()).collect::<Vec<_>>().join(",");
    let factors = ["a", "b", "c", "d"].map(|name| (name, values.as_str()));
    let combinations: Vec<_> = (1..=250).map(|index| index * 3_987_654_321).collect();
    let best = combinations.iter().copied().find(|combination| combination % 101 == 50);
    let searched = page(&factors, combinations, &Marks { best: Vec::from_iter(best), ..Marks::default() });
    assert_eq!(counts(&searched), [5, 0, 0]);
    assert_eq!(searched.split("<h2>").nth(1).unwrap().matches("class=\"best\"").count(), 5);
}

#[test]
fn a_decision_is_marked_and_markup_stays_text() {
    let marks = Marks {
        best: vec![2],
        tied: vec![3, 4],
        infeasible: vec![6],
        goals: vec!["wait".to_owned()],
        limits: vec![("cost".to_owned(), 5.5)],
        conclusion: Some("<i> is best.".to_owned()),
    };
    let marked = page(&[("<i>", "<i>,</svg>"), ("<i>n", "1,2,3")], 1..=6, &marks);
    let sections: Vec<_> = marked.split("<h2>").collect();
    let count =
        |section: &str| ["best", "tied", "infeasible", "limit"].map(|it| section.matches(&format!("\"{it}\"")).count());
    assert!(sections[0].contains("&#60;i&#62; is best.") && sections[1].starts_with("wait"));
    assert_eq!([count(sections[1]), count(sections[2])], [[1, 2, 1, 0], [1, 2, 1, 1]]);
    assert_eq!(sections[3].matches("<td>tied</td>").count(), 4);
    assert!(!marked.contains("<i>") && marked.matches("<svg").count() == marked.matches("</svg>").count());
}
