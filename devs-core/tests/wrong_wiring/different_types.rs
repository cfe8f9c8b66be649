include!("shared/models.rs");

fn main() {
    let (mut town, mill, bakery) = town();
    town.connect(bakery.port(Bakery::BREAD), mill.port(Mill::GRAIN));
}
