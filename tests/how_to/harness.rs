//! A unit test of one atomic model.

use devs::Harness;
use devs::models::{Job, Server};

// ANCHOR: test
#[test]
fn a_second_job_waits_for_the_first() -> Result<(), devs::Error> {
    let mut desk = Harness::new(Server::new(2.5))?;
    desk.inject(1.0, Server::IN, Job::new(1))?.inject(2.0, Server::IN, Job::new(2))?;

    desk.run_until(4.0)?;
    let done = desk.take_outputs(Server::OUT);
    assert_eq!((done.len(), done[0].0, done[0].1.id()), (1, 3.5, 1));
    assert_eq!(desk.t_next(), 6.0);
    assert_eq!(desk.value("wait"), Some(0.75));
    Ok(())
}
// ANCHOR_END: test
