/**
 * Finds, filters and sorts the rows of a compiled query. Start at {@link dev.coppice.query.internal.plan.Planner}. It
 * uses {@code index} and {@code script}, and writes nothing.
 */
@NullMarked
package dev.coppice.query.internal.plan;

import org.jspecify.annotations.NullMarked;
