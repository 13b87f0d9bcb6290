//! Enumerates the Cartesian product of several lists.

/// Returns the combinations of one item from each list. The first combination has the first item of
/// every list, and the item of the first list changes fastest.
pub(crate) fn cartesian_product<'a, T>(lists: &[&'a [T]]) -> impl Iterator<Item = Vec<&'a T>> {
    let sizes = lists.iter().map(|list| list.len());
    // The digits of `number`, in a mixed radix, are the indices of the items.
    (0..sizes.fold(1, usize::saturating_mul)).map(move |mut number| {
        let mut combination = Vec::with_capacity(lists.len());
        for &list in lists {
            combination.push(&list[number % list.len()]);
            number /= list.len();
        }
        combination
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn product(lists: &[&[char]]) -> Vec<String> {
        cartesian_product(lists).map(String::from_iter).collect()
    }

    #[test]
    fn the_first_list_changes_fastest() {
        assert_eq!(
            product(&[&['a', 'b'], &['-'], &['x', 'y', 'z']]),
            ["a-x", "b-x", "a-y", "b-y", "a-z", "b-z"]
        );
    }

    #[test]
    fn an_empty_list_leaves_no_combination() {
        assert!(product(&[&['a'], &[]]).is_empty());
    }

    #[test]
    fn the_number_of_combinations_may_overflow() {
        let lists = [&[0, 1][..]; 100];
        let third = cartesian_product(&lists).nth(2).unwrap();
        assert_eq!(third[..3], [&0, &1, &0]);
    }
}
