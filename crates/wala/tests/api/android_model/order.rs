//! The arithmetic of `ExecutionOrder`.

use wala::android::{ComponentKind, ExecutionOrder as Order, OrderError, Section};

const WIDTH: i32 = 268_435_455;

fn after(order: impl Into<Order>) -> Result<Order, OrderError> {
    Order::after([order])
}

#[test]
fn sections_open_at_multiples_of_their_width() {
    let names = "AT_FIRST BEFORE_LOOP START_OF_LOOP MIDDLE_OF_LOOP MULTIPLE_TIMES_IN_LOOP END_OF_LOOP AFTER_LOOP AT_LAST";
    for (name, multiple) in names.split(' ').zip(0..) {
        let order: Order = name.parse().unwrap();
        assert_eq!(order.value(), multiple * WIDTH);
        assert_eq!((order.to_string(), order.section().to_string()), (name.into(), name.into()));
    }
    assert_eq!(Order::DEFAULT, Section::MiddleOfLoop.into());
    assert_eq!(Order::from(-7).section(), Section::AtFirst);
    assert_eq!(Order::from(i32::MAX).section(), Section::AtLast);
    assert_eq!(Order::directly_before(Section::EndOfLoop).section(), Section::MultipleTimesInLoop);
    assert_eq!(Order::directly_after(41).value(), 42);
    assert_eq!("DEFAULT".parse::<Order>(), Err(OrderError::UnknownName("DEFAULT".into())));
}

#[test]
fn after_halves_the_rest_of_a_section() {
    assert_eq!(after(Section::AtFirst).unwrap().value(), 134_217_727);
    assert_eq!(after(134_217_727).unwrap().value(), 201_326_591);
    assert_eq!(after(Section::AtLast).unwrap().value(), 2_013_265_912);
    assert_eq!(Order::after([3, 134_217_727, 5]), after(134_217_727));
    let last = (0..28).fold(Order::from(Section::BeforeLoop), |it, _| after(it).unwrap());
    assert!(matches!(after(last), Err(OrderError::NoRoom { .. })));
    assert_eq!(after(8 * WIDTH), Err(OrderError::PastTheEnd((8 * WIDTH).into())));
    assert_eq!(Order::after([0; 0]), Err(OrderError::NoBound));
}

#[test]
fn contradictory_bounds_are_named() {
    assert_eq!(Order::between([1, 10], [21, 90]), Ok(15.into()));
    assert_eq!(Order::between([4], [4]), Ok(4.into()));
    assert_eq!(Order::between([4], [0; 0]), Err(OrderError::NoBound));
    let [paused, started] = ["onPause", "onStart"].map(|it| ComponentKind::Activity.order_of(it));
    assert_eq!(
        Order::between(paused, started).unwrap_err().to_string(),
        "nothing can run both after END_OF_LOOP and before START_OF_LOOP"
    );
    assert_eq!(
        Order::between([4], [5]).unwrap_err().to_string(),
        "there is no room between AT_FIRST+4 and AT_FIRST+5"
    );
}

#[test]
fn any_orders_obey_the_laws() {
    let mut random = fastrand::Rng::with_seed(7);
    let edges = [i32::MIN, -1, 0, WIDTH - 1, 8 * WIDTH - 2, i32::MAX];
    let orders = edges.into_iter().chain(std::iter::repeat_with(|| random.i32(..)).take(300));
    let orders = Vec::from_iter(orders.map(Order::from));
    for &low in &orders {
        assert_eq!(low.to_string().parse(), Ok(low));
        if let Ok(next) = after(low) {
            assert!(next > low && next.section() == low.section(), "{low}");
        }
        for &high in &orders {
            let room = i64::from(high.value()) - i64::from(low.value());
            match Order::between([low], [high]) {
                Ok(middle) => {
                    assert!(low < middle && middle < high || low == high && middle == low)
                }
                Err(_) => assert!(room < 0 || room == 1, "{low} {high}"),
            }
        }
    }
}
