//! The testing procedures: a file each, behind one trait.

pub mod adjusted;
pub mod dagger;
pub mod focus_level;
pub mod focused;
pub mod hommel;
pub mod inheritance;
pub mod lookahead;
pub mod lynch_guo;
pub mod meijer_goeman;
pub mod meinshausen;
mod ordering;
mod ranks;
mod relatives;
pub mod sequential;
pub mod star;
pub mod structured_holm;
pub mod threshold;
pub mod tree_bh;
mod workspace;
pub mod yekutieli;

use std::collections::HashMap;
use std::sync::Arc;

pub use workspace::Workspace;

use crate::error::{Error, Result, require};
use crate::graph::dag::Dag;
use crate::lanes::LANES;

/// How discoveries are made.
pub trait Rule: Send + Sync {
    /// # Errors
    /// If the rule does not fit the graph.
    fn check(&self, _dag: &Dag) -> Result<()> {
        Ok(())
    }

    /// Marks the discoveries.
    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]);

    /// Marks the discoveries of several vectors at once, and tells whether the rule can.
    fn decide_lanes(
        &self,
        _dag: &Dag,
        _p: &[[f64; LANES]],
        _space: &mut Workspace,
        _rejected: &mut [[bool; LANES]],
    ) -> bool {
        false
    }

    /// Marks the selected nodes and the discoveries. Returns the threshold, or NaN without one.
    fn run(
        &self,
        dag: &Dag,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        self.decide(dag, p, space, rejected);
        selected.copy_from_slice(rejected);
        f64::NAN
    }

    fn weights(&self, _p: &[f64], _space: &mut Workspace, weights: &mut [f64]) {
        weights.fill(1.0);
    }

    /// Writes the adjusted p-values, or NaN if the rule has none.
    fn adjust(&self, _dag: &Dag, _p: &[f64], _space: &mut Workspace, adjusted: &mut [f64]) {
        adjusted.fill(f64::NAN);
    }
}

/// A rule's options by name. A flag is 0 or 1.
pub struct Options(pub HashMap<String, f64>);

impl Options {
    fn number(&self, name: &'static str) -> Result<f64> {
        self.0.get(name).copied().ok_or(Error::Invalid(name))
    }

    fn flag(&self, name: &'static str) -> Result<bool> {
        Ok(self.number(name)? != 0.0)
    }

    fn sequential(&self, shares: impl sequential::Shares + 'static) -> Result<Box<dyn Rule>> {
        let alpha = self.number("alpha")?;
        Ok(Box::new(sequential::Sequential { shares, alpha }))
    }
}

/// The rules whose options are plain numbers.
///
/// # Errors
/// If the name is unknown, or an option is missing.
pub fn named(name: &str, dag: &Dag, options: &Options) -> Result<Box<dyn Rule>> {
    let (number, flag) = (|name| options.number(name), |name| options.flag(name));
    Ok(match name {
        "dagger" => Box::new(dagger::Dagger::new(dag, number("q")?, flag("reshaped")?)),
        "lookahead" => Box::new(lookahead::Lookahead::new(
            dag,
            number("q")?,
            flag("reshaped")?,
        )),
        "yekutieli" => Box::new(yekutieli::Yekutieli::new(number("level")?)),
        "lynch_guo" => Box::new(lynch_guo::lynch_guo(
            dag,
            number("q")?,
            flag("any_dependence")?,
        )),
        "tree_bh" => Box::new(tree_bh::TreeBh::new(dag, number("q")?)?),
        "star" => Box::new(star::Star::new(dag, number("q")?, number("pstar")?)),
        "hommel" => Box::new(hommel::Hommel::new(number("alpha")?)),
        "meijer_goeman" => {
            options.sequential(meijer_goeman::MeijerGoeman::new(dag, flag("any_parent")?))?
        }
        "structured_holm" => options.sequential(structured_holm::StructuredHolm)?,
        "meinshausen" => options.sequential(meinshausen::Meinshausen::new(dag))?,
        "inheritance" => Box::new(inheritance::Inheritance::new(
            dag,
            number("alpha")?,
            flag("shaffer")?,
        )?),
        "focus_level" => options.sequential(focus_level::FocusLevel::new(dag))?,
        _ => return Err(Error::Invalid("procedure")),
    })
}

/// A rule, checked against its graph.
pub struct Procedure {
    dag: Arc<Dag>,
    rule: Box<dyn Rule>,
}

impl Procedure {
    /// # Errors
    /// If the rule does not fit the graph.
    pub fn new(dag: Arc<Dag>, rule: Box<dyn Rule>) -> Result<Self> {
        require(dag.size() > 0, "empty graph")?;
        rule.check(&dag)?;
        Ok(Self { dag, rule })
    }

    pub fn size(&self) -> usize {
        self.dag.size()
    }

    pub fn decide(&self, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        self.rule.decide(&self.dag, p, space, rejected);
    }

    pub fn decide_lanes(
        &self,
        p: &[[f64; LANES]],
        space: &mut Workspace,
        rejected: &mut [[bool; LANES]],
    ) -> bool {
        self.rule.decide_lanes(&self.dag, p, space, rejected)
    }

    pub fn run(
        &self,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        self.rule.run(&self.dag, p, space, selected, rejected)
    }

    pub fn weights(&self, p: &[f64], space: &mut Workspace, weights: &mut [f64]) {
        self.rule.weights(p, space, weights);
    }

    pub fn adjust(&self, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        self.rule.adjust(&self.dag, p, space, adjusted);
    }
}
