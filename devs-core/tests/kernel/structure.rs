use devs_core::*;

use crate::parts::*;

/// The error for a mistake that is made in the coupled model `plant.shop`.
fn refusal(mistake: impl FnOnce(&mut Coupled<Shell>, Child<Script>, Child<Script>)) -> Error {
    let mut top = Coupled::new("top");
    let uncle = top.add("uncle", script(&[]));
    let mut shop = Coupled::with_ports("shop", Shell);
    let own = shop.add("own", script(&[]));
    mistake(&mut shop, own, uncle);
    let mut plant = Coupled::new("plant");
    plant.add("shop", shop);
    top.add("plant", plant);
    let error = Blueprint::new(top).unwrap_err();
    assert!(error.is_input());
    error
}

macro_rules! assert_refused {
    ($kind:ident, $text:expr, $mistake:expr) => {
        let error = refusal($mistake);
        assert!(matches!(error, Error::$kind { .. }), "{error:?}");
        assert!(error.to_string().contains($text), "{error}");
    };
}

#[test]
fn bad_names_are_refused_by_path() {
    assert_refused!(DuplicateName, "components named `plant.shop.own`", |shop, _, _| {
        shop.add("own", Coupled::new("other"));
    });
    assert_refused!(DuplicateName, "ports named `plant.shop.in`", |shop, _, _| {
        shop.add_input::<u8>("in");
    });
    for name in ["", "a.b", "line\nbreak"] {
        assert_refused!(InvalidName, "`plant.shop` has a component", |shop, _, _| {
            shop.add(name, script(&[]));
        });
    }
}

#[test]
fn bad_couplings_are_refused_by_path() {
    assert_refused!(DoubledCoupling, "`plant.shop.own.out -> plant.shop.out`", |shop, own, _| {
        shop.connect(own.port(Script::OUT), shop.port(Shell::OUT));
        shop.connect(shop.port(Shell::IN), own.port(Script::IN));
        shop.connect_with(own.port(Script::OUT), shop.port(Shell::OUT), |value| -value);
    });
    assert_refused!(SelfCoupling, "`plant.shop.own.out -> plant.shop.own.in`", |shop, own, _| {
        shop.connect(own.port(Script::OUT), own.port(Script::IN));
    });
    assert_refused!(Feedthrough, "`plant.shop.in -> plant.shop.out`", |shop, _, _| {
        shop.connect(shop.port(Shell::IN), shop.port(Shell::OUT));
    });
    assert_refused!(
        CrossesLevel,
        "`plant.shop` refers to a port of `uncle`",
        |shop, own, uncle| {
            shop.connect(own.port(Script::OUT), uncle.port(Script::IN));
        }
    );
    assert_refused!(CrossesLevel, "a port of `plant.shop.cell.deep`", |shop, own, _| {
        let mut cell = Coupled::new("cell");
        let deep = cell.add("deep", script(&[]));
        shop.add("cell", cell);
        shop.connect(deep.port(Script::OUT), own.port(Script::IN));
    });
    assert_refused!(CrossesLevel, "a port of `plant.shop.left`", |shop, own, _| {
        let (mut left, mut right) = (Coupled::new("cell"), Coupled::new("cell"));
        let lefts_input = left.add_input::<i32>("in");
        right.add_input::<i32>("in");
        shop.add("left", left);
        let right = shop.add("right", right);
        shop.connect(own.port(Script::OUT), right.port(lefts_input));
    });
    assert_refused!(Invalid, "that `plant.shop.own` does not have", |shop, own, _| {
        shop.connect(own.port(Output::<Script, i32>::nth(3)), shop.port(Shell::OUT));
    });
}

#[test]
fn bad_selects_are_refused_by_path() {
    assert_refused!(CrossesLevel, "refers to `uncle`", |shop, own, uncle| shop
        .select([own, uncle]));
    assert_refused!(Invalid, "lists `plant.shop.own` twice", |shop, own, _| shop
        .select([own, own]));
}

#[test]
fn unconnected_ports_are_listed() {
    let mut model = recorded(&[]);
    model.add("level", wrapped(0, false));
    let blueprint = Blueprint::new(model).unwrap();
    let loose: Vec<_> =
        blueprint.structure().unconnected_ports().map(|end| end.to_string()).collect();
    assert_eq!(loose, ["source.in", "level.in", "level.spare", "level.out"]);
}

#[test]
fn a_wrong_path_or_type_is_explained() {
    let root = RootCoordinator::new(two_deep(script(&[])), &Experiment::new()).unwrap();
    let text = |path| root.state::<Recorder>(path).err().unwrap().to_string();
    assert_eq!(text("shop.prat"), "unknown component `shop.prat`: did you mean `shop.part`?");
    assert!(text("shop.part").contains("is a `Script`"));
}

#[test]
fn arrays_of_ports_keep_their_values_apart() {
    #[derive(serde::Serialize)]
    struct Crossbar(Vec<(usize, i32)>);
    ports!(Crossbar { in NONE[|_| 0]: u8; in IN[|_| 3]: i32; out OUT[|_| 3]: i32; out SUM: i32 });
    impl Atomic for Crossbar {
        fn time_advance(&self) -> Time {
            if self.0.is_empty() { Time::INFINITY } else { Time::ZERO }
        }
        fn output(&self, y: &mut Outputs<Self>) {
            self.0.iter().for_each(|&(lane, value)| y.send(Self::OUT.at(2 - lane), value));
            y.send(Self::SUM, self.0.iter().map(|pair| pair.1).sum());
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.0.clear();
        }
        fn external(&mut self, _: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
            self.0.extend((0..3).flat_map(|i| x.get(Self::IN.at(i)).map(move |&value| (i, value))));
        }
    }
    let mut model = Coupled::new("top");
    let bar = model.add("bar", Crossbar(Vec::new()));
    for (lane, name) in ["out1", "out2", "out3", "sum"].into_iter().enumerate() {
        let sink = model.add(name, Recorder::default());
        model.connect(model.output_of(bar, name).unwrap(), sink.port(Recorder::IN));
        if lane < 3 {
            let source = model.add(format!("source{lane}"), script(&[(1.0, &[10 + lane as i32])]));
            model.connect(source.port(Script::OUT), bar.port(Crossbar::IN.at(lane)));
        }
    }
    assert!(model.output_of::<u8>(bar, "sum").is_none());
    let mut root = RootCoordinator::new(model, &Experiment::new()).unwrap();
    root.run().unwrap();
    let seen = ["out1", "out2", "out3", "sum"].map(|name| bags(&root, name)[0].1.clone());
    assert_eq!(seen, [[12], [11], [10], [33]]);
}

fn wrapped(depth: usize, fan_out: bool) -> Coupled<Shell> {
    let mut inner = Coupled::with_ports("level", Shell);
    let echo = inner.add("echo", actor(Time::INFINITY, |_| Time::INFINITY));
    inner.connect(inner.port(Shell::IN), echo.port(Actor::IN));
    inner.connect(echo.port(Actor::OUT), inner.port(Shell::OUT));
    let mut spare = inner.add_input::<i32>("spare");
    for _ in 0..depth {
        let mut outer = Coupled::with_ports("level", Shell);
        let (child, own_spare) = (outer.add("inner", inner), outer.add_input("spare"));
        outer.connect(outer.port(Shell::IN), child.port(Shell::IN));
        outer.connect(child.port(Shell::OUT), outer.port(Shell::OUT));
        if fan_out {
            outer.connect_with(outer.port(Shell::IN), child.port(spare), |&value| value);
            outer.connect(outer.port(own_spare), child.port(Shell::IN));
            outer.connect(outer.port(own_spare), child.port(spare));
        }
        (inner, spare) = (outer, own_spare);
    }
    inner
}

#[test]
fn ten_thousand_levels_fit_a_small_stack() {
    let work = || {
        drop(wrapped(10_000, false));
        for experiment in every_way() {
            let mut root = RootCoordinator::new(wrapped(10_000, false), &experiment).unwrap();
            root.inject(2, Shell::IN, 5).unwrap();
            root.run().unwrap();
            assert_eq!(root.take_outputs(Shell::OUT).unwrap(), [(2.into(), 1)]);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn routes_that_double_at_every_level_are_refused() {
    let error = Blueprint::new(wrapped(60, true)).unwrap_err();
    assert!(error.to_string().contains("too many routes"), "{error}");
}
