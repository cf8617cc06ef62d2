/** Runs the comparisons and reports them. Start at {@link dev.coppice.benchmarks.Suites}. */
@NullMarked
package dev.coppice.benchmarks;

import org.jspecify.annotations.NullMarked;
