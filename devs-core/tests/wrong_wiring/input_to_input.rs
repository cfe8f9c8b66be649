include!("shared/models.rs");

fn main() {
    let (mut town, mill, bakery) = town();
    town.connect(bakery.port(Bakery::FLOUR), mill.port(Mill::GRAIN));
}
