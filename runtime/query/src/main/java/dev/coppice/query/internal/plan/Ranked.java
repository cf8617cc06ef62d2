package dev.coppice.query.internal.plan;

import dev.coppice.store.Node;

/** One version of a child that passed the filters, and its place in the query's order. */
record Ranked(Node node, Position position) {}
