include!("shared/models.rs");

fn main() {
    let (mut town, mill, bakery) = town();
    town.connect(mill.port(Mill::FLOUR), mill.port(Bakery::FLOUR));
    let _ = bakery;
}
