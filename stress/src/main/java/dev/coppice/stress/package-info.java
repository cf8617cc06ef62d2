/** Races of two threads, each with its forbidden outcome. */
@NullMarked
package dev.coppice.stress;

import org.jspecify.annotations.NullMarked;
