/** The work that JMH measures. */
@NullMarked
package dev.coppice.benchmarks.workloads;

import org.jspecify.annotations.NullMarked;
