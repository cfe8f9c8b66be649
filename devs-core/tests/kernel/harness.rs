use devs_core::TransitionKind::{Confluent, External, Internal};
use devs_core::*;

use crate::parts::*;

#[test]
fn a_harness_shows_outputs_states_and_transitions() -> Result<(), Error> {
    let mut test = Harness::new(script(&[(0.3, &[1, 2]), (2.0, &[3])]))?;
    test.inject(0.1, Script::IN, 0)?.inject(0.3, Script::IN, 0)?;
    assert_eq!(test.run_until(1)?.take_outputs(Script::OUT), [(0.3, 1), (0.3, 2)]);
    assert_eq!((test.state().left.len(), test.t_next()), (1, 2.3));
    assert_eq!(test.run_until(9)?.take_outputs(Script::OUT), [(2.3, 3)]);
    assert_eq!(test.transitions(), [(0.1, External), (0.3, Confluent), (2.3, Internal)]);
    assert!(test.t_next().is_infinite() && test.run_until(8).is_err());
    Ok(())
}

#[test]
fn a_harness_keeps_the_formalism_and_the_measures() -> Result<(), Error> {
    for (formalism, bags) in [(Formalism::Parallel, 1), (Formalism::Classic, 2)] {
        let experiment = Experiment::new().with_formalism(formalism);
        let mut test = Harness::with_experiment(Recorder::default(), &experiment)?;
        test.inject(1, Recorder::IN, 2)?.inject(1, Recorder::IN, 6)?.run_until(2)?;
        assert_eq!((test.state().bags.len(), test.value("value")), (bags, Some(4.0)));
    }
    let mut faulty = Harness::new(actor(1, |cx| cx.duration(-1.0)))?;
    assert!(matches!(faulty.run_until(2), Err(Error::BadDuration { .. })));
    Ok(())
}
