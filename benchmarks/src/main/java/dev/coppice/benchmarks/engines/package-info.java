/** One small adapter for each engine. */
@NullMarked
package dev.coppice.benchmarks.engines;

import org.jspecify.annotations.NullMarked;
