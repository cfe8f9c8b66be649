use devs_core::*;

#[derive(Clone, serde::Serialize)]
pub struct Mill;
ports!(Mill { in GRAIN: u32; out FLOUR: f64; stream NOISE });

#[derive(Clone, serde::Serialize)]
pub struct Bakery;
ports!(Bakery { in FLOUR: f64; out BREAD: String });

macro_rules! passive {
    ($($model:ty),*) => {$(
        impl Atomic for $model {
            fn time_advance(&self) -> Time { Time::INFINITY }
            fn output(&self, _: &mut Outputs<Self>) {}
            fn internal(&mut self, _: &mut Context<Self>) {}
            fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
        }
    )*};
}
passive!(Mill, Bakery);

pub fn town() -> (Coupled, Child<Mill>, Child<Bakery>) {
    let mut town = Coupled::new("town");
    let (mill, bakery) = (town.add("mill", Mill), town.add("bakery", Bakery));
    town.connect(mill.port(Mill::FLOUR), bakery.port(Bakery::FLOUR));
    (town, mill, bakery)
}
