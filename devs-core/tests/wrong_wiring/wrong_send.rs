include!("shared/models.rs");

fn output(y: &mut Outputs<Mill>) {
    y.send(Mill::FLOUR, "flour");
    y.send(Mill::GRAIN, 1);
    y.send(Bakery::BREAD, String::new());
    // λ is pure: it has no stream to draw from.
    y.stream(Mill::NOISE);
}

fn main() {}
