//! The router's choice among many queues.

use devs_core::{Harness, Replication, Stream};
use devs_models::{Job, Router};

/// Reports come at whole times and jobs at halves, so each job sees the latest reports alone.
#[test]
fn jobs_take_the_first_of_the_shortest_of_any_number_of_queues() {
    let mut stream = Stream::new(1, Replication::new(0), "test", "loads");
    let mut below = |bound: usize| (stream.uniform() * bound as f64) as usize;
    for ways in [1, 2, 5, 31, 100] {
        let router = Router::shortest_queue(ways).unwrap();
        let mut router = Harness::new(router).unwrap();
        let (mut reported, mut expected) = (vec![0; ways], vec![Vec::new(); ways]);
        for time in (0..300).map(f64::from) {
            for _ in 0..below(6) {
                let way = below(ways);
                reported[way] = below(9);
                router.inject(time, Router::LOAD.at(way), reported[way]).unwrap();
            }
            let mut lengths = reported.clone();
            for _ in 0..below(4) {
                let way = (0..ways).min_by_key(|&way| lengths[way]).unwrap();
                lengths[way] += 1;
                expected[way].push(time + 0.5);
                router.inject(time + 0.5, Router::IN, Job::new(1)).unwrap();
            }
        }
        router.run_until(300).unwrap();
        for (way, expected) in expected.iter().enumerate() {
            let sent = router.take_outputs(Router::OUT.at(way));
            assert!(sent.iter().map(|job| job.0).eq(expected.iter().copied()), "{way} of {ways}");
        }
    }
}
