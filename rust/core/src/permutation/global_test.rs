//! Global ANCOVA: how often a shuffle of the samples' groups reaches each node's statistic.

use super::set_sums::{LANES, Lanes, SetSums};
use super::shuffles::Shuffles;
use super::tally::{Claims, Tally};
use crate::error::{Result, all_below, require};
use crate::graph::lists::Lists;

/// Genes are taken this many at a time, so that their sums stay in registers.
const TILE: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; TILE]);

pub struct GlobalTest {
    sums: SetSums,
    /// For each tile of genes, a row per sample and then the rows' total.
    tiles: Vec<Row>,
    /// Each sample's group. The groups are numbered by size, so the last is the largest.
    groups: Vec<u32>,
    group_count: usize,
    least: Vec<f64>,
    stream: (u128, u128),
}

impl GlobalTest {
    /// `centred` has a row per sample. `least` is what each node's between-group sum of squares
    /// must reach to be counted.
    ///
    /// ```
    /// use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// use wfbh_core::permutation::{global_test::GlobalTest, set_sums::SetSums, tally::Tally};
    ///
    /// // One gene in two samples: either order of the groups gives the sum of squares 2.
    /// let dag = Dag::new(1, &[], &[])?;
    /// let sums = SetSums::new(&dag, &Sets::items(&dag, 1, &[0], &[0], 100)?)?;
    /// let test = GlobalTest::new(sums, &[-1.0, 1.0], &[0, 1], vec![1.9], (1, 1))?;
    /// assert_eq!(test.run(None, 0..10), [10]);
    /// # Ok::<(), wfbh_core::error::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shapes do not fit, or a group is empty.
    pub fn new(
        sums: SetSums,
        centred: &[f64],
        groups: &[u32],
        least: Vec<f64>,
        stream: (u128, u128),
    ) -> Result<Self> {
        let (samples, genes) = (groups.len(), sums.item_count);
        let fits = !centred.is_empty() && centred.len() == samples * genes;
        require(fits && all_below(groups, samples), "design")?;
        let mut sizes = vec![0; groups.iter().max().map_or(0, |&last| last as usize + 1)];
        for &group in groups {
            sizes[group as usize] += 1;
        }
        require(!sizes.contains(&0), "groups")?;
        let key = |group: usize| (sizes[group], group);
        let rank = |group| (0..sizes.len()).filter(|&g| key(g) < key(group)).count() as u32;

        let mut tiles = vec![Row([0.0; TILE]); genes.div_ceil(TILE) * (samples + 1)];
        for (sample, values) in centred.chunks(genes).enumerate() {
            for (gene, &value) in values.iter().enumerate() {
                let tile = &mut tiles[gene / TILE * (samples + 1)..];
                tile[sample].0[gene % TILE] = value;
                tile[samples].0[gene % TILE] += value;
            }
        }
        Ok(Self {
            sums,
            tiles,
            groups: groups.iter().map(|&group| rank(group as usize)).collect(),
            group_count: sizes.len(),
            least,
            stream,
        })
    }
}

impl Tally for GlobalTest {
    fn work(&self, claims: &Claims) -> Vec<i64> {
        let mut shuffles = Shuffles::new(self.stream, self.groups.len());
        let (mut buffer, mut reached) = (self.sums.buffer(), vec![0; self.least.len()]);
        while let Some((start, count)) = claims.take(LANES) {
            shuffles.seek(start);
            let mut regroup = || {
                let labels = shuffles.next_order().iter();
                let labels = labels.map(|&source| self.groups[source as usize]);
                Lists::from_pairs(self.group_count, labels.zip(0..))
            };
            let groupings: Vec<Lists> = (0..count).map(|_| regroup()).collect();
            let genes = &mut buffer[..self.sums.item_count];
            between_groups(&self.tiles, &groupings, genes);
            let sums = self.sums.add_up(&mut buffer);
            count_reached(sums, &self.least, count, &mut reached);
        }
        reached
    }
}

vectorised! {
    /// Writes each gene's between-group sum of squares, under one grouping to a lane.
    fn between_groups(tiles: &[Row], groupings: &[Lists], genes: &mut [Lanes]) {
        let (samples, largest) = (groupings[0].values.len(), groupings[0].count() - 1);
        for (rows, genes) in tiles.chunks(samples + 1).zip(genes.chunks_mut(TILE)) {
            for (lane, grouping) in groupings.iter().enumerate() {
                // The largest group's sum is what the others leave of the total.
                let (mut squares, mut rest) = ([0.0; TILE], rows[samples].0);
                for members in grouping.iter().take(largest) {
                    let mut sums = [0.0; TILE];
                    for &sample in members {
                        let row = &rows[sample as usize].0;
                        for gene in 0..TILE {
                            sums[gene] += row[gene];
                        }
                    }
                    let share = 1.0 / members.len() as f64;
                    for gene in 0..TILE {
                        squares[gene] += sums[gene] * sums[gene] * share;
                        rest[gene] -= sums[gene];
                    }
                }
                let share = 1.0 / grouping.get(largest).len() as f64;
                for gene in 0..TILE {
                    squares[gene] += rest[gene] * rest[gene] * share;
                }
                for (gene, &square) in genes.iter_mut().zip(&squares) {
                    gene.0[lane] = square;
                }
            }
        }
    }
}

vectorised! {
    fn count_reached(sums: &[Lanes], least: &[f64], used: usize, reached: &mut [i64]) {
        let mut counts = [0; LANES];
        counts[..used].fill(1);
        for ((sums, &least), reached) in sums.iter().zip(least).zip(reached) {
            let mut total = 0;
            #[allow(clippy::needless_range_loop)] // Iterators are not always inlined here.
            for lane in 0..LANES {
                total += i64::from(sums.0[lane] >= least) & counts[lane];
            }
            *reached += total;
        }
    }
}
