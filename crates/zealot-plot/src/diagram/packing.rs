//! Setting the components of a network side by side.

use crate::Point;
use crate::canvas::Rect;

/// Around each component, in the unit of the shortest link.
const MARGIN: f64 = 0.9;

/// Moves each shape, in order, to the free corner that enlarges a page of this aspect least.
pub(super) fn packed(mut shapes: Vec<Vec<Point>>, aspect: f64) -> Vec<Vec<Point>> {
    let (mut taken, mut corners) = (Vec::<Rect>::new(), vec![(0.0, 0.0)]);
    for shape in &mut shapes {
        let own = Rect::around(shape.iter().copied()).grown(MARGIN);
        let at = |&(left, top): &Point| Rect::new(left, top, own.width(), own.height());
        let page = |place: Rect| (place.right / aspect).max(place.bottom);
        corners.sort_by(|a, b| page(at(a)).total_cmp(&page(at(b))));
        let is_free = |place: &Rect| !taken.iter().any(|other| other.overlaps(place.grown(-1e-6)));
        let beside_all = (taken.iter().map(|other| other.right).fold(0.0, f64::max), 0.0);
        let place = corners.iter().map(at).find(is_free).unwrap_or(at(&beside_all));
        corners.retain(|&corner| corner != (place.left, place.top));
        corners.extend([(place.right, place.top), (place.left, place.bottom)]);
        taken.push(place);
        for (x, y) in shape {
            (*x, *y) = (*x + place.left - own.left, *y + place.top - own.top);
        }
    }
    shapes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_fill_a_page_and_keep_clear_of_each_other() {
        let shapes = [9.0, 4.0, 2.0].into_iter().chain([0.0; 40]);
        let packed = packed(shapes.map(|size| vec![(0.0, 0.0), (size, size)]).collect(), 1.5);
        let boxes: Vec<_> = packed.iter().map(|shape| Rect::around(shape.clone())).collect();
        for (index, one) in boxes.iter().enumerate() {
            assert!(!boxes[..index].iter().any(|other| other.overlaps(one.grown(MARGIN))));
        }
        let area = |rect: &Rect| rect.grown(MARGIN).width() * rect.grown(MARGIN).height();
        let page = Rect::around(packed.into_iter().flatten());
        assert!(boxes.iter().map(area).sum::<f64>() > 0.75 * area(&page));
        assert!((1.2..1.8).contains(&(page.width() / page.height())));
    }
}
