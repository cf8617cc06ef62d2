/** Turns the samples of the rounds into medians with ranges, and prints them. */
@NullMarked
package dev.coppice.benchmarks.report;

import org.jspecify.annotations.NullMarked;
