"""The alternating-chain algorithm of Zhou and Ou-Yang's appendix, as written.

It labels each vertex once and never shrinks an odd cycle, so it is exact on bipartite graphs
and can stop short on others. The comments give the appendix's step numbers. O(n² m) at worst.
"""

from typing import Literal

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ids, Ints, adjacency
from mmbench_solvers.greedy import greedy
from mmbench_solvers.karp_sipser import karp_sipser

NONE = -1


def chain(
    graph: mmbench.Graph,
    *,
    start: Literal["empty", "greedy", "karp-sipser"] = "empty",
    order: Literal["oldest", "newest"] = "oldest",
) -> Ints:
    """Augment from `start`, extending the oldest or the newest chain first.

    The paper leaves both choices open. Neighbours are tried in ascending order.
    """
    if start == "empty":
        mate = np.full(graph.n, NONE, np.int32)
    else:
        mate = greedy(graph) if start == "greedy" else karp_sipser(graph).mate
    _augment_until_stuck(*adjacency(graph), mate, order == "newest")
    return mate


@mmbench.kernel
def _augment_until_stuck(indptr: Ids, indices: Ids, mate: Ints, newest_first: bool) -> None:
    # A chain is named by its last vertex, and `shorter` leads to the chain that it extends. Each
    # vertex ends at most one chain per search, since only labelling its mate creates that chain.
    n = len(mate)
    chains = np.empty(n + 1, np.int32)
    shorter = np.full(n, NONE, np.int32)
    length = np.zeros(n, np.int32)
    labelled_in = np.zeros(n, np.int32)  # the search that last labelled it; saves clearing labels
    free = np.flatnonzero(mate == NONE).astype(np.int32)
    free_count = len(free)

    for search in range(1, n // 2 + 2):
        # (1) Every unmatched vertex is a chain of length zero.
        tail = 0
        for i in range(free_count):
            free[tail] = chains[tail] = free[i]
            tail += mate[free[i]] == NONE
        free_count = tail
        head = 0
        augmented = False
        # (2) Select a chain. Taking it off the list is step (4).
        while head < tail and not augmented:
            if newest_first:
                tail -= 1
                a = chains[tail]
            else:
                a = chains[head]
                head += 1
            # (3) Try each unlabelled neighbour that the chain does not hold already.
            for i in range(indptr[a], indptr[a + 1]):
                b = int(indices[i])
                if labelled_in[b] == search or b == mate[a]:
                    continue
                # Unlabelled, b can be in the chain only as the end of a shorter one.
                ends_a_chain = mate[b] == NONE or labelled_in[mate[b]] == search
                if ends_a_chain and _extends(shorter, length, a, b):
                    continue
                labelled_in[b] = search
                if mate[b] == NONE:  # (3a) The chain is complete.
                    _flip(mate, shorter, a, b)
                    augmented = True
                    break
                c = chains[tail] = mate[b]  # (3b) A new chain, longer by b and its mate.
                shorter[c], length[c] = a, length[a] + 1
                tail += 1
        if not augmented:
            return


@mmbench.kernel
def _extends(shorter: Ints, length: Ints, a: int, b: int) -> bool:
    """Tell whether the chain that ends at b is the start of the chain that ends at a."""
    while length[a] > length[b]:
        a = shorter[a]
    return a == b


@mmbench.kernel
def _flip(mate: Ints, shorter: Ints, a: int, b: int) -> None:
    while b != NONE:
        former = mate[a]
        mate[a], mate[b] = b, a
        a, b = shorter[a], former


SOLVER = mmbench.Solver(
    "chain",
    chain,
    libraries=("numba",),
    description="The paper's alternating-chain algorithm, as written; can stop short",
)
