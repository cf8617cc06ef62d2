/**
 * Compiles definitions and statements, and finds the version that a transaction must use. Start at
 * {@link dev.coppice.query.internal.compile.Resolver}. It uses the metadata registry, {@code plan}, {@code catalog} and
 * {@code script}.
 */
@NullMarked
package dev.coppice.query.internal.compile;

import org.jspecify.annotations.NullMarked;
