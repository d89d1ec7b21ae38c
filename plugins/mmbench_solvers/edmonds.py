"""Edmonds' search, growing one alternating tree from every unmatched vertex at once.

The trees grow breadth first. An edge between even vertices closes a blossom if they share a
tree, and completes an augmenting path if they do not. Augmenting dissolves those two trees in
O(1); the others keep what they have grown. A tree with nothing left to try is closed: no
augmenting path will ever enter it, and its odd vertices belong to the Tutte-Berge set.

Blossoms are the sets of a union-find structure, and paths through them are recovered from
Gabow's labels (J. ACM 23, 1976), so nothing is contracted or expanded. O(n m log n) at worst.
"""

import numpy as np

import mmbench
from mmbench_solvers.arrays import Ids, Ints, Mask, Vertex
from mmbench_solvers.prefetching import prefetch

# label[v] is 4 * tree + role. It means nothing once that tree is dissolved.
EVEN, ODD, FINISHED = 0, 1, 2  # a finished vertex is even, and need not be scanned again
NO_TREE, OUTSIDE_CORE, FIRST_TREE = 0, 1, 2

# work[tree] counts the even vertices that the tree has yet to finish, or is one of these.
CLOSED, DISSOLVED = 0, -1

# The columns of `even`, which is set for a vertex when it becomes even.
LINK = 0  # towards the base of its blossom
SOURCE = 1  # the even vertex that reached its mate, or one end of BRIDGE; NONE for a root
BRIDGE = 2  # the other end of the edge whose blossom made it even, if one did
VISIT = 3  # the last search for a common ancestor that passed here
NONE = -1

PREFETCH_FROM = 200_000  # below this many vertices the arrays stay in cache


@mmbench.kernel
def maximise(indptr: Ids, indices: Ids, mate: Ints, in_core: Mask) -> Ints:
    """Augment `mate` to a maximum matching of the core. Returns the core's Tutte-Berge set."""
    n = len(mate)
    trees = 0
    for v in range(n):
        trees += in_core[v] & (mate[v] < 0)
    if trees < 2:  # one unmatched vertex leaves an odd component, which is all the proof needed
        return np.empty(0, np.int32)

    label = np.empty(n, np.int32)
    for v in range(n):
        label[v] = 4 * NO_TREE if in_core[v] else 4 * OUTSIDE_CORE + ODD
    work = np.ones(FIRST_TREE + trees, np.int32)
    work[NO_TREE], work[OUTSIDE_CORE] = DISSOLVED, CLOSED
    even = np.empty((n, 4), np.int32)
    roots = np.empty(trees, np.uint32)
    planted = 0
    for v in range(n):
        if mate[v] < 0 and in_core[v]:
            label[v] = 4 * (FIRST_TREE + planted) + EVEN
            _set_even(even, v, v, NONE, NONE)
            roots[planted] = v
            planted += 1

    still_open = _grow(indptr, indices, mate, label, work, even, roots)
    if still_open < 2 and not (work[FIRST_TREE:] == CLOSED).any():
        return np.empty(0, np.int32)
    return _certify(label, work, still_open)


@mmbench.kernel
def _grow(
    indptr: Ids, indices: Ids, mate: Ints, label: Ints, work: Ints, even: Ints, roots: Ids
) -> int:
    """Search until no augmenting path is left. Returns how many trees remain open."""
    n = len(mate)
    open_trees = len(roots)
    queue = np.empty(n + 1, np.uint32)  # a ring, which holds each vertex at most once
    queued = np.zeros(n, np.bool_)
    # A vertex next to another open tree's odd vertex is blocked: it is scanned again in the next
    # round, since that tree may have dissolved by then.
    blocked = np.empty(n + 1, np.uint32)
    is_blocked = np.zeros(n, np.bool_)
    blocked[: len(roots)] = roots
    blocked_count = len(roots)
    scratch = np.empty(n + 4, np.int32)
    visits = 0

    augmented = True
    while augmented and open_trees > 1:
        augmented = False
        head = tail = 0
        for i in range(blocked_count):
            is_blocked[blocked[i]] = False
            tail = _enqueue(queue, queued, tail, blocked[i])
        blocked_count = 0

        while head != tail and open_trees > 1:
            if n >= PREFETCH_FROM and head + 16 < (tail if head < tail else n):
                _prefetch_scans(indptr, indices, mate, label, even, queue, head)
            v = queue[head]
            head = head + 1 if head < n else 0
            queued[v] = False
            own = label[v]
            tree = np.uint32(own >> 2)
            if work[tree] <= CLOSED or own & 3 != EVEN:
                continue
            finished = True
            base = _base(even, v)
            for i in range(indptr[v], indptr[v + 1]):
                w = indices[i]
                other = np.uint32(label[w] >> 2)
                if work[other] == DISSOLVED:  # extend the tree by w and its mate
                    beyond = np.uint32(mate[w])
                    label[w], label[beyond] = own + ODD, own
                    _set_even(even, beyond, beyond, v, NONE)
                    tail = _enqueue(queue, queued, tail, beyond)
                    work[tree] += 1
                elif label[w] & 3 == ODD:
                    finished &= (other == tree) | (work[other] == CLOSED)
                elif other != tree:
                    _augment(mate, even, scratch, v, w)
                    work[tree] = work[other] = DISSOLVED
                    open_trees -= 2
                    augmented = True
                    break
                elif even[w, LINK] != base and _base(even, w) != base:
                    visits += 1
                    top = _common_ancestor(even, base, _base(even, w), visits)
                    turned_even = _shrink(mate, even, scratch, v, w, top)
                    base = top
                    for j in range(turned_even):
                        label[np.uint32(scratch[j])] = own
                        tail = _enqueue(queue, queued, tail, np.uint32(scratch[j]))
                    work[tree] += turned_even
            else:
                if finished:
                    label[v] = own + FINISHED
                    work[tree] -= 1
                    open_trees -= work[tree] == CLOSED
                elif not is_blocked[v]:
                    is_blocked[v] = True
                    blocked[blocked_count] = v
                    blocked_count += 1
    return open_trees


@mmbench.kernel
def _prefetch_scans(
    indptr: Ids, indices: Ids, mate: Ints, label: Ints, even: Ints, queue: Ids, head: int
) -> None:
    """Start loading what the next vertices will need, each link well before the one after it."""
    far, middle, near = queue[head + 16], queue[head + 10], queue[head + 4]
    prefetch(indptr, far)
    prefetch(label, far)
    prefetch(even, 4 * far)
    prefetch(indices, indptr[middle])
    for i in range(indptr[near], min(indptr[near + 1], indptr[near] + 8)):
        prefetch(label, indices[i])
        prefetch(mate, indices[i])


@mmbench.kernel
def _enqueue(queue: Ids, queued: Mask, tail: int, v: Vertex) -> int:
    if queued[v]:
        return tail
    queued[v] = True
    queue[tail] = v
    return tail + 1 if tail + 1 < len(queue) else 0


@mmbench.kernel
def _set_even(even: Ints, v: Vertex, link: Vertex, source: int, bridge: int) -> None:
    even[v, LINK], even[v, SOURCE], even[v, BRIDGE], even[v, VISIT] = link, source, bridge, 0


@mmbench.kernel
def _base(even: Ints, vertex: int) -> int:
    """Find the base of the blossom that holds an even vertex, halving the path to it."""
    v = np.uint32(vertex)
    while even[v, LINK] != v:
        even[v, LINK] = even[np.uint32(even[v, LINK]), LINK]
        v = np.uint32(even[v, LINK])
    return int(np.int64(v))


@mmbench.kernel
def _common_ancestor(even: Ints, top: int, other: int, visit: int) -> int:
    """Climb from two bases by turns, so the cost is the blossom's size, not the tree's depth."""
    while True:
        if top != NONE:
            at = np.uint32(top)
            if even[at, VISIT] == visit:
                return top
            even[at, VISIT] = visit
            top = NONE if even[at, SOURCE] == NONE else _base(even, even[at, SOURCE])
        top, other = other, top


@mmbench.kernel
def _shrink(mate: Ints, even: Ints, turned_even: Ints, v: int, w: int, top: int) -> int:
    """Merge the blossom that edge (v, w) closes. Lists its odd vertices, and returns how many."""
    count = 0
    for side in range(2):
        base = np.uint32(_base(even, w if side else v))
        while base != top:
            even[base, LINK] = top
            _set_even(even, np.uint32(mate[base]), top, v, w)
            turned_even[count] = mate[base]
            count += 1
            base = np.uint32(_base(even, even[base, SOURCE]))
    return count


@mmbench.kernel
def _augment(mate: Ints, even: Ints, stack: Ints, left: int, right: int) -> None:
    """Match edge (left, right), and flip the alternating path from each end to its root."""
    stack[0], stack[1], stack[2], stack[3] = right, left, left, right
    top = 4
    while top > 0:
        top -= 2
        v, partner = stack[top], stack[top + 1]
        while True:
            former, mate[v] = mate[v], partner
            if former < 0 or mate[former] != v:  # a root, or the end of a stretch already flipped
                break
            source, bridge = even[v, SOURCE], even[v, BRIDGE]
            if bridge == NONE:
                mate[former] = source
                v, partner = source, former
            else:  # the path goes round a blossom: flip it outwards from both ends of the bridge
                stack[top], stack[top + 1] = bridge, source
                top += 2
                v, partner = source, bridge


@mmbench.kernel
def _certify(label: Ints, work: Ints, open_trees: int) -> Ints:
    """List the odd vertices of the trees that were searched to the end.

    A lone open tree was abandoned half grown. It needs no proof: what remains without the
    closed trees has one unmatched vertex, so one of its components is odd.
    """
    odd = np.empty(len(label) + 1, np.int32)
    count = 0
    for v in range(len(label)):
        tree = np.uint32(label[v] >> 2)
        searched = (work[tree] == CLOSED) | ((work[tree] > CLOSED) & (open_trees > 1))
        odd[count] = v
        count += searched & (tree >= FIRST_TREE) & (label[v] & 3 == ODD)
    return odd[:count]
