"""An invented data set, and the containers that hold such data."""

import io
import json
import random
import zipfile
from itertools import pairwise

import h5py
import numpy as np
from scipy import sparse


class World:
    """Eight features in four orders in two kingdoms; eight genes; four samples."""

    def __init__(self, seed):
        rng = random.Random(seed)
        words = iter(rng.sample([a + b + c for a in "BDGKZ" for b in "aeiou" for c in "qvxz"], 40))
        kingdoms, orders = ([next(words) + "ia" for _ in range(count)] for count in (2, 4))
        self.lineages = {next(words) + "7": (kingdoms[k // 4], orders[k // 2]) for k in range(8)}
        self.features = list(self.lineages)
        self.forest = list(
            dict.fromkeys(e for f, above in self.lineages.items() for e in pairwise([*above, f]))
        )
        self.tree = [*(("Life", kingdom) for kingdom in kingdoms), *self.forest]
        self.samples = ["s1", "s2", "s3", "s4"]
        self.counts = {f: [rng.randint(1, 99) for _ in self.samples] for f in self.features}
        self.genes = [next(words).upper() + "9" for _ in range(8)]
        self.terms = [f"GO:{number}" for number in rng.sample(range(10**6, 2 * 10**6), 8)]
        self.pairs = [(self.terms[k % 3], gene) for k, gene in enumerate(self.genes)]
        self.p = [number / 10_000 for number in rng.sample(range(1, 9999), 8)]

    def below(self, node):
        return [child for parent, child in self.tree if parent == node]

    def newick(self, node="Life"):
        inner = ",".join(map(self.newick, self.below(node)))
        return f"({inner}){node}:0.1" if inner else f"{node}:0.2"


def archive(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in members.items():
            file.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def artifact(kind, name, content):
    return archive({"u/metadata.yaml": f"uuid: u\ntype: {kind}\n", f"u/data/{name}": content})


def biom_json(world):
    return json.dumps(
        {
            "format": "Biological Observation Matrix 1.0.0",
            "matrix_type": "sparse",
            "shape": [8, 4],
            "rows": [{"id": f, "metadata": {"taxonomy": x}} for f, x in world.lineages.items()],
            "columns": [{"id": sample, "metadata": None} for sample in world.samples],
            "data": [[*at, int(n)] for at, n in np.ndenumerate(list(world.counts.values()))],
        }
    )


def biom_hdf5(world):
    buffer, counts = io.BytesIO(), np.array(list(world.counts.values()), float)
    with h5py.File(buffer, "w") as file:
        file.attrs.update({"shape": counts.shape, "nnz": counts.size, "format-version": (2, 1)})

        def add(name, values, dtype=None):
            values = np.array(values, dtype)
            file.create_dataset(name, data=values, compression="gzip", track_times=False)

        axes = {"observation": (world.features, counts), "sample": (world.samples, counts.T)}
        for axis, (ids, values) in axes.items():
            add(f"{axis}/ids", ids, h5py.string_dtype())
            for part in ("data", "indices", "indptr"):
                add(f"{axis}/matrix/{part}", getattr(sparse.csr_array(values), part))
        add("observation/metadata/taxonomy", list(world.lineages.values()), h5py.string_dtype())
    return buffer.getvalue()
