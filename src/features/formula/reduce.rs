//! Beta reduction, outermost first, which finds a normal form whenever there is one.

use super::{Formula, Head, MOST_DEPTH, Overflow, deeper};

/// A formula that takes more steps than this is taken to have no normal form.
const MOST_STEPS: usize = 200_000;

impl Formula {
    /// A discourse representation structure binds its referents in a way that lambdas do not, so a
    /// formula that holds one is left as it is.
    pub fn reduced(&self) -> Result<Self, Overflow> {
        if self.0.has_list {
            return Ok(self.clone());
        }
        Reduction { steps: 0 }.normal_form(self, 0)
    }
}

struct Reduction {
    steps: usize,
}

impl Reduction {
    fn step(&mut self, depth: usize) -> Result<(), Overflow> {
        self.steps += 1;
        if self.steps > MOST_STEPS || depth > MOST_DEPTH {
            return Err(Overflow::NoNormalForm);
        }
        Ok(())
    }

    fn normal_form(&mut self, formula: &Formula, depth: usize) -> Result<Formula, Overflow> {
        if !formula.0.has_redex {
            return Ok(formula.clone());
        }
        self.step(depth)?;
        self.head_reduced(formula, depth)?
            .rebuilt(|part| self.normal_form(part, depth + 1))
    }

    /// Reduces until the formula is no lambda applied to arguments.
    fn head_reduced(&mut self, formula: &Formula, depth: usize) -> Result<Formula, Overflow> {
        let mut formula = formula.clone();
        while formula.0.head == Head::Apply && formula.0.has_redex {
            self.step(depth)?;
            let function = deeper(|| self.head_reduced(&formula.0.parts[0], depth + 1))?;
            let argument = formula.0.parts[1].clone();
            if !function.is_lambda() {
                return Formula::new(Head::Apply, vec![function, argument], None);
            }
            formula = self.substituted(&function.0.parts[0], &argument, 0)?;
        }
        Ok(formula)
    }

    /// The body of a lambda, with `argument` for its variable. `binders` have been passed inside it.
    fn substituted(
        &mut self,
        body: &Formula,
        argument: &Formula,
        binders: usize,
    ) -> Result<Formula, Overflow> {
        if body.0.loose <= binders {
            return Ok(body.clone());
        }
        self.step(0)?;
        match body.0.head {
            Head::Bound(index) if index == binders => self.shifted(argument, binders, 0),
            Head::Bound(index) => Ok(Formula::leaf(Head::Bound(index - 1))),
            Head::Bind(_) => body.rebuilt(|part| self.substituted(part, argument, binders + 1)),
            _ => body.rebuilt(|part| self.substituted(part, argument, binders)),
        }
    }

    /// A formula as it reads under `more` binders. `binders` have been passed inside it.
    fn shifted(
        &mut self,
        formula: &Formula,
        more: usize,
        binders: usize,
    ) -> Result<Formula, Overflow> {
        if more == 0 || formula.0.loose <= binders {
            return Ok(formula.clone());
        }
        self.step(0)?;
        match formula.0.head {
            Head::Bound(index) => Ok(Formula::leaf(Head::Bound(index + more))),
            Head::Bind(_) => formula.rebuilt(|part| self.shifted(part, more, binders + 1)),
            _ => formula.rebuilt(|part| self.shifted(part, more, binders)),
        }
    }
}
