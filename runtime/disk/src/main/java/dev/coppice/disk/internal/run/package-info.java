/**
 * The tables of a store, arranged in sorted runs. {@link dev.coppice.disk.internal.run.Runs} is their state at one
 * moment, and {@link dev.coppice.disk.internal.run.Catalog} changes it, durably.
 */
@NullMarked
package dev.coppice.disk.internal.run;

import org.jspecify.annotations.NullMarked;
