//! A driver that is shared among ranks, of which a test has one.

use devs::opt::{Auto, Cluster, Driver, Function, Problem, Variable};

#[test]
fn a_process_with_no_launcher_is_rank_0() -> crate::Fallible {
    let objective = Function::new(|trial| (trial.point().numbers()[0] - 4.0).abs());
    let x = Variable::integer("x").with_bounds(0.0, 20.0);
    let problem = Problem::minimize("objective").with_variable(x);
    let mut best = None;
    // ANCHOR: share
    let cluster = Cluster::join()?;
    if let Some(mut driver) = cluster.share(Driver::new(objective)) {
        // Only rank 0 comes here. The others run its replications until the driver is dropped.
        best = Some(driver.optimize(&problem, &Auto::new())?);
    }
    // ANCHOR_END: share
    assert_eq!(best.unwrap().x().numbers(), [4.0]);
    Ok(())
}
