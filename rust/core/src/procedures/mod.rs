//! The testing procedures: a file each, behind one trait.

pub(crate) mod adjusted;
pub mod dagger;
mod focus_level;
pub mod focused;
mod hommel;
mod inheritance;
mod lookahead;
mod lynch_guo;
mod meijer_goeman;
mod meinshausen;
mod ordering;
mod ranks;
mod relatives;
mod sequential;
mod star;
mod structured_holm;
pub mod threshold;
mod tree_bh;
mod workspace;
pub mod yekutieli;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use workspace::Workspace;

use crate::error::{Error, Result, require};
use crate::graph::dag::Dag;
use crate::lanes::LANES;

static PROCEDURES_MADE: AtomicU64 = AtomicU64::new(0);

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

    /// Whether it has an `adjust_after_run` of its own.
    fn reuses_its_run(&self) -> bool {
        false
    }

    /// As `adjust`, where `space` is as `run` left it for the same p-values.
    fn adjust_after_run(&self, dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        self.adjust(dag, p, space, adjusted);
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
///
/// # Examples
/// ```
/// # use wfbh_core::graph::dag::Dag;
/// # use wfbh_core::procedures::{Options, named};
/// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
/// let options = Options([("alpha".to_string(), 0.05)].into());
/// assert!(named("hommel", &fork, &options).is_ok());
/// assert!(named("dagger", &fork, &options).is_err());
/// ```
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
    /// No other procedure has it, even after this one is gone.
    serial: u64,
}

impl Procedure {
    /// Joins a rule with the graph that it was made for.
    ///
    /// # Errors
    /// If the rule does not fit the graph.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Procedure, yekutieli::Yekutieli};
    /// let two_parents = Arc::new(Dag::new(3, &[0, 1], &[2, 2]).unwrap());
    /// let for_forests = Box::new(Yekutieli::new(0.025));
    /// assert!(Procedure::new(two_parents, for_forests).is_err());
    /// ```
    pub fn new(dag: Arc<Dag>, rule: Box<dyn Rule>) -> Result<Self> {
        require(dag.size() > 0, "empty graph")?;
        rule.check(&dag)?;
        let serial = PROCEDURES_MADE.fetch_add(1, Ordering::Relaxed);
        Ok(Self { dag, rule, serial })
    }

    /// The number of hypotheses.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Procedure, dagger::Dagger};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let dagger = Procedure::new(fork.clone(), Box::new(Dagger::new(&fork, 0.05, false))).unwrap();
    /// assert_eq!(dagger.size(), fork.size());
    /// ```
    pub fn size(&self) -> usize {
        self.dag.size()
    }

    /// Marks the discoveries.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Procedure, Workspace, dagger::Dagger};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let dagger = Procedure::new(fork.clone(), Box::new(Dagger::new(&fork, 0.05, false))).unwrap();
    /// let mut rejected = [false; 3];
    /// dagger.decide(&[0.01, 0.02, 0.9], &mut Workspace::default(), &mut rejected);
    /// assert_eq!(rejected, [true, true, false]);
    /// ```
    pub fn decide(&self, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        self.rule.decide(&self.dag, p, space, rejected);
    }

    /// Marks the discoveries of several vectors at once, and tells whether the rule can.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Options, Procedure, Workspace, named};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let options = Options([("alpha".to_string(), 0.05)].into());
    /// # let holm = Procedure::new(fork.clone(), named("structured_holm", &fork, &options).unwrap()).unwrap();
    /// # use wfbh_core::lanes::LANES;
    /// let (p, mut rejected) = ([[0.01; LANES]; 3], [[false; LANES]; 3]);
    /// // Structured Holm takes one vector at a time.
    /// assert!(!holm.decide_lanes(&p, &mut Workspace::default(), &mut rejected));
    /// ```
    pub fn decide_lanes(
        &self,
        p: &[[f64; LANES]],
        space: &mut Workspace,
        rejected: &mut [[bool; LANES]],
    ) -> bool {
        self.rule.decide_lanes(&self.dag, p, space, rejected)
    }

    /// Marks the selected nodes and the discoveries. Returns the threshold, or NaN without one.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Procedure, Workspace, dagger::Dagger};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let dagger = Procedure::new(fork.clone(), Box::new(Dagger::new(&fork, 0.05, false))).unwrap();
    /// let (mut selected, mut rejected) = ([false; 3], [false; 3]);
    /// let space = &mut Workspace::default();
    /// assert!(dagger.run(&[0.01, 0.02, 0.9], space, &mut selected, &mut rejected).is_nan());
    /// assert_eq!(rejected, [true, true, false]);
    /// ```
    pub fn run(
        &self,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        self.rule.run(&self.dag, p, space, selected, rejected)
    }

    /// Writes each node's weight, which is 1 under a rule that has none.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Procedure, Workspace, dagger::Dagger};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let dagger = Procedure::new(fork.clone(), Box::new(Dagger::new(&fork, 0.05, false))).unwrap();
    /// let mut weights = [0.0; 3];
    /// dagger.weights(&[0.01, 0.02, 0.9], &mut Workspace::default(), &mut weights);
    /// assert_eq!(weights, [1.0; 3]);
    /// ```
    pub fn weights(&self, p: &[f64], space: &mut Workspace, weights: &mut [f64]) {
        self.rule.weights(p, space, weights);
    }

    /// Writes the adjusted p-values, or NaN if the rule has none.
    ///
    /// # Examples
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Options, Procedure, Workspace, named};
    /// # let fork = Arc::new(Dag::new(3, &[0, 0], &[1, 2]).unwrap());
    /// # let options = Options([("alpha".to_string(), 0.05)].into());
    /// # let holm = Procedure::new(fork.clone(), named("structured_holm", &fork, &options).unwrap()).unwrap();
    /// let mut adjusted = [0.0; 3];
    /// holm.adjust(&[0.6, 0.01, 0.04], &mut Workspace::default(), &mut adjusted);
    /// assert_eq!(adjusted, [0.03, 0.03, 0.04]);
    /// ```
    pub fn adjust(&self, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        if space.holds_run(self.serial, p) {
            self.rule.adjust_after_run(&self.dag, p, space, adjusted);
        } else {
            self.rule.adjust(&self.dag, p, space, adjusted);
        }
    }

    /// Right after `run`, lets an `adjust` of the same p-values start from what that has left.
    pub(crate) fn keep_run(&self, p: &[f64], space: &mut Workspace) {
        if self.rule.reuses_its_run() {
            space.note_run(self.serial, p);
        }
    }
}
