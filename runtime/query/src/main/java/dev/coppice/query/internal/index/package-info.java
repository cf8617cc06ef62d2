/**
 * Indexes: their keys and stored state, keeping them up to date, and building them. Start at
 * {@link dev.coppice.query.internal.index.Indexes}. It uses {@code catalog} and the values of {@code script}, and never
 * the metadata registry, so no writer waits there.
 */
@NullMarked
package dev.coppice.query.internal.index;

import org.jspecify.annotations.NullMarked;
