// Maximum matching by LEMON, as a program that mmbench can run.
//
// Reads DIMACS graphs, one after another, from the file named or from standard input. For each
// it prints "seconds T", the time that LEMON took to solve it, and then the matched pairs.

#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>

using Graph = lemon::SmartGraph;

static void solve(const Graph& graph) {
  const auto start = std::chrono::steady_clock::now();
  lemon::MaxMatching<Graph> matching(graph);
  matching.run();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

  std::printf("seconds %.9f\n", elapsed.count());
  for (Graph::NodeIt u(graph); u != lemon::INVALID; ++u) {
    const Graph::Node v = matching.mate(u);
    if (v != lemon::INVALID && graph.id(u) < graph.id(v)) {
      std::printf("%d %d\n", graph.id(u) + 1, graph.id(v) + 1);
    }
  }
  std::printf("c done\n");
  std::fflush(stdout);
}

static int fail(const char* cause, const char* text) {
  std::fprintf(stderr, "%s: %s\n", cause, text);
  return 1;
}

int main(int argc, char** argv) {
  std::FILE* input = argc > 1 ? std::fopen(argv[1], "r") : stdin;
  if (!input) return fail("cannot open", argv[1]);

  Graph graph;
  int n = 0, edges_left = 0;
  char* line = nullptr;
  size_t capacity = 0;
  while (getline(&line, &capacity, input) > 0) {
    if (line[0] == 'p') {
      if (edges_left > 0 || std::sscanf(line, "p %*s %d %d", &n, &edges_left) != 2 || n < 0 ||
          edges_left < 0) {
        return fail("bad problem line", line);
      }
      graph.clear();
      graph.reserveNode(n);
      graph.reserveEdge(edges_left);
      for (int v = 0; v < n; ++v) graph.addNode();
    } else if (line[0] == 'e') {
      char* rest = nullptr;
      const long u = std::strtol(line + 1, &rest, 10), v = std::strtol(rest, nullptr, 10);
      if (u < 1 || u > n || v < 1 || v > n || edges_left-- == 0) return fail("bad edge", line);
      graph.addEdge(graph.nodeFromId(u - 1), graph.nodeFromId(v - 1));
    } else {
      continue;
    }
    if (edges_left == 0) solve(graph);
  }
  return edges_left == 0 ? 0 : fail("bad input", "it ends before its last edge");
}
