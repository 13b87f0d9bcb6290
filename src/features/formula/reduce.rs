//! Beta reduction of lambda terms whose bound variables are de Bruijn indices.
//!
//! Reduction uses normal order (leftmost outermost redex first), which reaches the normal form
//! whenever the term has a normal form. Limits on steps and depth stop a reduction that does not
//! terminate.

use super::{Formula, FormulaKind, MAX_DEPTH, ValueOverflow, with_enough_stack};

/// A formula whose reduction takes more steps than this is assumed to have no normal form.
const MAX_STEPS: usize = 200_000;

impl Formula {
    /// Returns the beta normal form. A formula that contains a discourse representation structure
    /// is returned unchanged, because such a structure binds its referents differently from a
    /// lambda.
    pub fn reduced(&self) -> Result<Self, ValueOverflow> {
        if self.0.has_list {
            return Ok(self.clone());
        }
        BetaReducer { steps: 0 }.normal_form(self, 0)
    }
}

struct BetaReducer {
    steps: usize,
}

impl BetaReducer {
    fn count_step(&mut self, depth: usize) -> Result<(), ValueOverflow> {
        self.steps += 1;
        if self.steps > MAX_STEPS || depth > MAX_DEPTH {
            return Err(ValueOverflow::NoNormalForm);
        }
        Ok(())
    }

    fn normal_form(&mut self, formula: &Formula, depth: usize) -> Result<Formula, ValueOverflow> {
        if !formula.0.has_redex {
            return Ok(formula.clone());
        }
        self.count_step(depth)?;
        self.weak_head_normal_form(formula, depth)?
            .map_children(|child| self.normal_form(child, depth + 1))
    }

    /// Reduces the formula to weak head normal form, that is, until it is no longer a lambda
    /// applied to arguments.
    fn weak_head_normal_form(
        &mut self,
        formula: &Formula,
        depth: usize,
    ) -> Result<Formula, ValueOverflow> {
        let mut formula = formula.clone();
        while formula.0.kind == FormulaKind::Apply && formula.0.has_redex {
            self.count_step(depth)?;
            let function = with_enough_stack(|| {
                self.weak_head_normal_form(&formula.0.children[0], depth + 1)
            })?;
            let argument = formula.0.children[1].clone();
            if !function.is_lambda() {
                return Formula::new(FormulaKind::Apply, vec![function, argument], None);
            }
            formula = self.substitute(&function.0.children[0], &argument, 0)?;
        }
        Ok(formula)
    }

    /// Substitutes `argument` for a lambda's variable in the lambda's `body`. `binders` is the
    /// number of binders that the recursion has entered inside the body.
    fn substitute(
        &mut self,
        body: &Formula,
        argument: &Formula,
        binders: usize,
    ) -> Result<Formula, ValueOverflow> {
        if body.0.free_index_bound <= binders {
            return Ok(body.clone());
        }
        self.count_step(0)?;
        match body.0.kind {
            FormulaKind::Bound(index) if index == binders => self.shift(argument, binders, 0),
            FormulaKind::Bound(index) => Ok(Formula::leaf(FormulaKind::Bound(index - 1))),
            FormulaKind::Bind(_) => {
                body.map_children(|child| self.substitute(child, argument, binders + 1))
            }
            _ => body.map_children(|child| self.substitute(child, argument, binders)),
        }
    }

    /// Adds `amount` to each free de Bruijn index, so that the formula can be placed under `amount`
    /// more binders. `binders` is the number of binders that the recursion has entered inside the
    /// formula.
    fn shift(
        &mut self,
        formula: &Formula,
        amount: usize,
        binders: usize,
    ) -> Result<Formula, ValueOverflow> {
        if amount == 0 || formula.0.free_index_bound <= binders {
            return Ok(formula.clone());
        }
        self.count_step(0)?;
        match formula.0.kind {
            FormulaKind::Bound(index) => Ok(Formula::leaf(FormulaKind::Bound(index + amount))),
            FormulaKind::Bind(_) => {
                formula.map_children(|child| self.shift(child, amount, binders + 1))
            }
            _ => formula.map_children(|child| self.shift(child, amount, binders)),
        }
    }
}
