//! A discrete-time system that is given by formulas, as in a model file.

use std::sync::Arc;

use devs_core::{Error, Stream};
use serde::{Serialize, Serializer};

use super::{DiscreteTime, Mealy, Moore};
use crate::Datum;
use crate::expression::Formula;

/// Formulas read the variables from the first slots, and the inputs from those after.
#[derive(Debug)]
pub(crate) struct Formulas {
    pub(crate) variables: Vec<String>,
    pub(crate) inputs: Vec<String>,
    /// For each variable. One with no formula keeps its value.
    pub(crate) next: Vec<Option<Formula>>,
    pub(crate) output: Formula,
    pub(crate) is_mealy: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Equations {
    formulas: Arc<Formulas>,
    values: Vec<f64>,
    /// The variables and the inputs of the step in hand.
    slots: Vec<f64>,
    fault: Option<String>,
}

fn compute(formula: &Formula, slots: &[f64], random: Option<&mut Stream>) -> Result<f64, String> {
    match formula.number(slots, random) {
        Ok(number) if number.is_finite() => Ok(number),
        Ok(number) => Err(format!("it came out as {number}")),
        Err(error) => Err(error.to_string()),
    }
}

impl Equations {
    pub(crate) fn new(formulas: Formulas, values: Vec<f64>) -> Equations {
        Equations { formulas: Arc::new(formulas), values, slots: Vec::new(), fault: None }
    }

    pub(crate) fn variables(&self) -> &[String] {
        &self.formulas.variables
    }

    pub(crate) fn value(&self, variable: usize) -> f64 {
        self.values[variable]
    }

    fn emit(&self, slots: &[f64]) -> Result<f64, String> {
        compute(&self.formulas.output, slots, None).map_err(|why| format!("`output` failed: {why}"))
    }

    fn step(&mut self, x: &[f64], random: &mut Stream) -> Result<(), String> {
        let Formulas { variables, inputs, next, is_mealy, .. } = &*self.formulas;
        if let Some(port) = x.iter().position(|value| value.is_nan()) {
            return Err(format!("the input `{}` got something that is no number", inputs[port]));
        }
        self.slots.clear();
        self.slots.extend(self.values.iter().chain(x));
        if *is_mealy {
            self.emit(&self.slots)?;
        }
        for ((value, formula), name) in self.values.iter_mut().zip(next).zip(variables) {
            let Some(formula) = formula else { continue };
            *value = compute(formula, &self.slots, Some(random))
                .map_err(|why| format!("`next.{name}` failed: {why}"))?;
        }
        Ok(())
    }
}

impl DiscreteTime for Equations {
    type Input = f64;
    type Output = f64;

    fn inputs(&self) -> Vec<String> {
        self.formulas.inputs.clone()
    }

    fn transition(&mut self, x: &[f64], random: &mut Stream) {
        self.fault = self.step(x, random).err();
    }

    fn check(&self) -> Result<(), Error> {
        match &self.fault {
            Some(fault) => Err(Error::invalid(fault)),
            None if self.formulas.is_mealy => Ok(()),
            None => self.emit(&self.values).map(drop).map_err(Error::invalid),
        }
    }
}

// λ cannot fail, so `check` reports the same fault.
impl Moore for Equations {
    fn output(&self) -> f64 {
        self.emit(&self.values).unwrap_or(f64::NAN)
    }
}

impl Mealy for Equations {
    fn output(&self, x: &[f64]) -> f64 {
        self.emit(&[&self.values, x].concat()).unwrap_or(f64::NAN)
    }
}

impl Serialize for Equations {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let values = self.values.iter().map(|&value| Datum::Number(value));
        serializer.collect_map(self.variables().iter().zip(values))
    }
}
