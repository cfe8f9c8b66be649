//! Simultaneous events, under both formalisms.

use devs::{Experiment, Formalism};

use crate::Fallible;
use crate::watch::emitted;

const TIE: &str = include_str!("tie.toml");

/// The jobs that the processor finishes.
fn served(text: &str, formalism: Formalism) -> Fallible<String> {
    let done = emitted(text, &Experiment::new().with_formalism(formalism), "processor.done")?;
    Ok(done.into_iter().map(|(_, job)| job).collect::<Vec<_>>().join(", "))
}

pub(crate) fn run() -> Fallible {
    println!("Parallel DEVS serves jobs {}", served(TIE, Formalism::Parallel)?);
    println!("Classic DEVS serves jobs {}", served(TIE, Formalism::Classic)?);
    Ok(())
}

#[cfg(test)]
mod solutions {
    use devs::Formalism::{Classic, Parallel};
    use devs::{Atomic, Context, Coupled, Inputs, Outputs, RootCoordinator, Time, ports};
    use serde::Serialize;

    use super::*;

    #[test]
    fn select_matters_only_in_classic_devs() -> Fallible {
        let text = TIE.replace(r#"["processor", "generator"]"#, r#"["generator", "processor"]"#);
        assert_eq!(served(TIE, Classic)?, "1, 3, 5, 7");
        assert_eq!(served(&text, Classic)?, "1, 4, 7");
        assert_eq!(served(&text, Parallel)?, "1, 3, 5, 7");
        Ok(())
    }

    #[test]
    fn the_confluent_function_matters_only_in_parallel_devs() -> Fallible {
        let text = TIE.replace("internal-first", "external-first");
        assert_eq!(served(TIE, Parallel)?, "1, 3, 5, 7");
        assert_eq!(served(&text, Parallel)?, "1, 4, 7");
        assert_eq!(served(&text, Classic)?, "1, 3, 5, 7");
        Ok(())
    }

    #[derive(Clone, Serialize)]
    struct Register {
        value: char,
        heard: Option<char>,
        left: Time,
        is_careful: bool,
    }

    ports!(Register { in IN: char; out OUT: char });

    // ANCHOR: register
    impl Atomic for Register {
        fn time_advance(&self) -> Time {
            self.left
        }
        fn output(&self, y: &mut Outputs<Self>) {
            y.send(Self::OUT, self.value);
        }
        fn internal(&mut self, _: &mut Context<Self>) {
            self.left = Time::INFINITY;
            self.value = self.heard.take().unwrap_or(self.value);
        }
        fn external(&mut self, elapsed: Time, x: &Inputs<Self>, _: &mut Context<Self>) {
            self.left -= elapsed;
            self.heard = x.get(Self::IN).last().copied();
            let must_wait = self.is_careful && self.left == Time::ZERO;
            if !must_wait {
                self.value = self.heard.take().unwrap_or(self.value);
            }
        }
    }
    // ANCHOR_END: register

    fn exchange(formalism: Formalism, first: usize, is_careful: bool) -> Fallible<[char; 2]> {
        let mut pair = Coupled::new("pair");
        let [a, b] = ['a', 'b'].map(|value| {
            let register = Register { value, heard: None, left: Time::new(1.0), is_careful };
            pair.add(value.to_string(), register)
        });
        pair.connect(a.port(Register::OUT), b.port(Register::IN));
        pair.connect(b.port(Register::OUT), a.port(Register::IN));
        pair.select([[a, b][first]]);
        let mut root = RootCoordinator::new(pair, &Experiment::new().with_formalism(formalism))?;
        root.run()?;
        Ok([root.state::<Register>("a")?.value, root.state::<Register>("b")?.value])
    }

    #[test]
    fn only_careful_registers_swap_in_classic_devs() -> Fallible {
        for (first, winner) in [(0, 'a'), (1, 'b')] {
            assert_eq!(exchange(Parallel, first, false)?, ['b', 'a']);
            assert_eq!(exchange(Classic, first, false)?, [winner; 2]);
            assert_eq!(exchange(Parallel, first, true)?, ['b', 'a']);
            assert_eq!(exchange(Classic, first, true)?, ['b', 'a']);
        }
        Ok(())
    }
}
