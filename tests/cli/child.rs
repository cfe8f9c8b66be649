//! An outside program for the tests, which behaves as its first argument says.
//!
//! It and its own child each hold a lock on the file `alive`, which shows who is left behind.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{self, Command};
use std::time::Duration;
use std::{env, thread};

use serde_json::{Value, json};

fn hang() -> ! {
    thread::sleep(Duration::from_secs(60));
    process::exit(9)
}

fn main() -> io::Result<()> {
    let mode = env::args().nth(1).unwrap_or_default();
    let append = |name| File::options().read(true).append(true).create(true).open(name);
    let (alive, mut log) = (append("alive")?, append("requests")?);
    alive.lock_shared()?;
    // The grandchild shares this lock from birth, and holds the pipes open too.
    match mode.as_str() {
        "grandchild" => hang(),
        _ => drop(
            Command::new(env::current_exe()?)
                .arg("grandchild")
                .stdin(alive.try_clone()?)
                .spawn()?,
        ),
    }
    let mut held = String::new();
    for (count, line) in io::stdin().lines().enumerate() {
        let line = line?;
        log.write_all(format!("{line}\n").as_bytes())?;
        eprintln!("working on number {count}");
        let request: Value = serde_json::from_str(&line)?;
        let number = |name: &str| request["x"][name].as_f64().unwrap_or(0.0);
        let noise = request["seed"].as_f64().unwrap_or(0.0) / 2f64.powi(53);
        let penalty = f64::from(request["x"]["rule"] == "fifo");
        let cost = (number("n") - 3.0).powi(2) + (number("y") - 0.5).powi(2) + penalty + noise;
        let answer = json!({"cost": cost, "desk.load": number("n"), "none": null, "note": "fine"});
        let is_confirming = request["replication"].as_u64() >= Some(1_000_000_000);
        match mode.as_str() {
            "exit" if count == 2 => process::exit(3),
            "once" if count == 1 => return Ok(()),
            "words" => println!("Welcome!"),
            "nan" => println!("{{\"cost\": NaN}}"),
            "text" => println!("{{\"cost\": \"4\"}}"),
            "broken" => println!("{{\"cost\": 4"),
            "endless" => loop {
                io::stdout().write_all(&[b'7'; 4096])?;
            },
            "twice" => io::stdout().write_all(format!("{answer}\n{answer}\n").as_bytes())?,
            "behind" => {
                println!("{}", if count == 0 { answer.to_string() } else { held });
                held = answer.to_string();
            }
            "unflushed" => held = answer.to_string(),
            "hang" => hang(),
            "slow" if count == 40 && !is_confirming => fs::write("stuck", "").map(|()| hang())?,
            "chatty" => {
                io::stderr().write_all(&[b'.'; 200_000])?;
                print!("\n{answer}\r\n");
            }
            _ => println!("{answer}"),
        }
    }
    if mode == "stubborn" {
        hang();
    }
    println!("{held}\nGoodbye");
    Ok(())
}
