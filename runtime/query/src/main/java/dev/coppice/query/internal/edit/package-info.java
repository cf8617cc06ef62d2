/**
 * Creates, alters and drops definitions, and orders those changes with open transactions. Start at
 * {@link dev.coppice.query.internal.edit.Editor}. It uses the metadata registry, {@code compile}, {@code index} and
 * {@code catalog}.
 */
@NullMarked
package dev.coppice.query.internal.edit;

import org.jspecify.annotations.NullMarked;
